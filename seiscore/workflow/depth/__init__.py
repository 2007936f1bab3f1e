"""The velocity model, and any item in depth."""
