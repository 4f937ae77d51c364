"""Positioning by unsynchronised loudspeakers and a few microphones, after Ogiso's thesis."""
