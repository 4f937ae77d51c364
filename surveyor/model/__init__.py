"""Frozen values that every other layer shares. Metres, seconds, dBm and radians throughout."""
