"""Sections, maps and fault planes, drawn by matplotlib with no display."""
