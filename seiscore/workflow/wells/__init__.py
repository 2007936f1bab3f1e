"""A survey's wells."""
