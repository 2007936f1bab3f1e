"""A survey's unconformities, and the sequences between its boundaries."""
