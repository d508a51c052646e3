"""The words by which tables, columns and days are known."""
