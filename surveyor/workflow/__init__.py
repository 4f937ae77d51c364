"""One function for each thing a technician does. The window and the command line both call these."""
