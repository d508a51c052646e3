"""What can be wrong with input, and how it is said."""
