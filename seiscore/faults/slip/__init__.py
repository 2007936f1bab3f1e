"""Throws, and undoing them."""
