"""From each table's rows to its part of the case."""
