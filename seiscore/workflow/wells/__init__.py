"""A project's wells, and its conversion to depth."""
