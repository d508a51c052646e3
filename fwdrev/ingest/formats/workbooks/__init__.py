"""Spreadsheets. Each format is surveyed before it is loaded: for its true size, and for what the loader leaves out."""
