"""Horizons and sequence boundaries through control points."""
