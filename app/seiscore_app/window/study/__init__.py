"""The windows of a study: maps and figures, systems tracts, and geobodies."""
