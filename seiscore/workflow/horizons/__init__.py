"""The user's horizons and boundaries."""
