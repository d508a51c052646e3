"""Runs that nobody watches: which day they plan, and who is told of them."""
