"""Errors, compiled kernels, threads, progress and cancelling."""
