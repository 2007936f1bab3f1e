"""The user's corrections, and replaying them over new results."""
