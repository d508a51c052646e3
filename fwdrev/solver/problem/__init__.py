"""The day as arrays, and what a solution of it is."""
