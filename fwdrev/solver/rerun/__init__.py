"""What a rerun settles before its search, and how it keeps the changes few."""
