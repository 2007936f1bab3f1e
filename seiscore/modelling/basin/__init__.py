"""Random sedimentary basins, imaged with the flaws of field data. The learned detectors are trained on these alone."""
