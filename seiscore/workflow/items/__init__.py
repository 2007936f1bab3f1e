"""What a kind of item is, how items are found by name and marked stale, and the undo history."""
