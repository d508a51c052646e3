"""From settings.toml to checked settings."""
