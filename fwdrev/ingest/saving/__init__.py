"""A case written back as files."""
