"""The plan view: layers, labels and mouse tools."""
