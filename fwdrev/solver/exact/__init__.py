"""Proofs, by branch-cut-and-price."""
