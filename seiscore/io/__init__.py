"""SEG-Y and surface files, one module a format."""
