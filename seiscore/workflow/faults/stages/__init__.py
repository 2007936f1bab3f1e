"""The stages that find, measure and undo faults."""
