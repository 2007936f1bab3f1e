"""From evidence to one surface for each fault."""
