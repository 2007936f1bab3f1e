"""Building blocks of the methods: smoothing, orientation, warping, interpolation and solvers."""
