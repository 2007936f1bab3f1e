"""Relative geologic time, and what follows from it."""
