"""Floor plans, from the files organisers send."""
