"""SEG-Y: its records, line numbers, coordinates and vertical axis, read and written."""
