"""From mismatched traces to one surface for each fault."""
