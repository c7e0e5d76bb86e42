"""Put the dashboard together."""
