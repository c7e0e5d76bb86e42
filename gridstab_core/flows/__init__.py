"""From a network to its mean flows and their fluctuations."""
