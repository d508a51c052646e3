"""From a cell to a number, a date, a time or a text."""
