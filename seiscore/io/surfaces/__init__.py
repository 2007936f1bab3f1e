"""Horizons, faults and points as text, one module a format."""
