"""Put a plan to the test: by samples, measured errors, outages and cascades."""
