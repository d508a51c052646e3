"""A what-if, from its case folders to the written comparison."""
