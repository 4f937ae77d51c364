"""One file for each way of tracking. ``tracker.METHODS`` lists them."""
