"""A project's maps, systems tracts, dates and geobodies."""
