"""What to do next: the extra walk and the extra anchor that should help most."""
