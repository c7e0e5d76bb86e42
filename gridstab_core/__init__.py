"""How fluctuating supply and demand overload a network, and what to do about it."""
