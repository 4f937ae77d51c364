"""Walks, from files and from devices."""
