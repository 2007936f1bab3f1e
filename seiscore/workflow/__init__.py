"""The stages, their order, and how they run."""
