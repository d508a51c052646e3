"""The limit on a user's text, which reading warns of and the sheets apply."""

LONGEST_TEXT = 1000  # characters
