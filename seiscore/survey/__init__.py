"""What a survey is: its grid, its place in the world, and the surfaces within it."""
