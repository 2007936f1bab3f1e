"""The two front ends: the command and the window."""
