"""The ways of spending a budget: on extra capacity, or on shedding load."""
