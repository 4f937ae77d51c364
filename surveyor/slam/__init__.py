"""Locating beacons from walks."""
