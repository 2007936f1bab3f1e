"""What the methods are given: valid samples alone, on a grid that suits the signal."""
