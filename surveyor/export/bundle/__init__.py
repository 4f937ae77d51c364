"""The bundle: one JSON file that holds all that a deployment needs."""
