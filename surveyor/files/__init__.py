"""Reading tables and writing files whole, for every layer that touches the disk."""
