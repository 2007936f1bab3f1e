"""Icons, colour tables and style sheets."""
