"""Days too large to prove, improved a part at a time."""
