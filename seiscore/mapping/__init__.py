"""What is measured on finished surfaces: maps, closures, fault polygons, systems tracts and geobodies."""
