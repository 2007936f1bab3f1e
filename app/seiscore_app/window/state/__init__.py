"""What is open, shown and selected. Nothing here knows a widget."""
