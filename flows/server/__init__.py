"""Finding or starting a Prefect server, and reaching it."""
