"""A survey's RGT, and what is read from it: isosurfaces, stratal slices, systems tracts and dates."""
