"""From templates to HTML and PDF."""
