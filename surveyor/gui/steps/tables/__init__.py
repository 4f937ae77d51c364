"""The Tables step: both tables, and heat maps."""
