"""A day from request to revision, the same with and without Prefect."""
