"""The Verify step: the blue dot, and its error against marks."""
