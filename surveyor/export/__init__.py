"""The beacon map, in the forms that deployments and people need."""
