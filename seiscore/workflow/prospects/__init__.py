"""Maps, closures, fault analysis and geobodies."""
