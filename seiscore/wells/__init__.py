"""Wells: their paths, their time and depth, ties to the seismic, and what is interpolated between them."""
