"""The report for the client: one content, written as HTML and as PDF."""
