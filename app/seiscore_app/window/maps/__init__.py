"""Views from above: the base map, the map of a surface, and stratal slices."""
