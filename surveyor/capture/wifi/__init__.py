"""Wi-Fi scanning on each system."""
