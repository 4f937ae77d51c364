"""Positioning a phone: the tables, dead reckoning, the trackers, and how good they are."""
