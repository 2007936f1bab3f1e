"""The stages that find unconformities."""
