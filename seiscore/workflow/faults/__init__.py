"""A survey's faults and their throws."""
