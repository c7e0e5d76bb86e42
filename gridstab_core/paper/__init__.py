"""The paper's figures and claims, measured afresh. Not part of the public API."""
