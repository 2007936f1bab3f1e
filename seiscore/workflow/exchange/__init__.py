"""Items of any kind, written for other programs and in the report."""
