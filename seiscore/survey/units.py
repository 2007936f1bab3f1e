"""Lengths."""

FOOT = 0.3048
METRES = {"m": 1.0, "ft": FOOT}
APPARENT_METRES = METRES | {"ms": 1.0}
"""With two-way time taken at 2,000 m/s."""
