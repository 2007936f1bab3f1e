"""The table of faults and its rose diagram."""
