"""A phone as a live source."""
