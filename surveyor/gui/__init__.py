"""The window. It asks and shows; the work is done in ``workflow``."""
