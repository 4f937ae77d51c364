"""Loudspeakers, microphones and bearings in the window."""
