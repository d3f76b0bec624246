"""Each table and product field, declared once: type, unit, default and meaning."""
