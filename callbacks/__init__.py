"""Thin wiring: read settings, ask the cached core, hand the result to a layout."""
