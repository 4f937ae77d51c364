"""The logs that phones write."""
