"""Sections, time slices and the Wheeler view."""
