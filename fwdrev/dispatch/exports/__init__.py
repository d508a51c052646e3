"""The plan for other programs."""
