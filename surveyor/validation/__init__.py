"""Whether a map can be trusted, and what to do where it cannot."""
