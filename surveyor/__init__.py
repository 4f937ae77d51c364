"""Surveyor locates the beacons of an indoor positioning system from a short walk."""
