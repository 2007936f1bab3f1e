"""A project's work by subject: each one's stages, edits, kinds of item and scripting interface."""
