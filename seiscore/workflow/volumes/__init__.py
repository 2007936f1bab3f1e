"""The imported and added volumes, what is interpreted of them, and the reading of every volume."""
