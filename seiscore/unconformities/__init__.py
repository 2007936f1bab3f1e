"""Unconformity likelihood, surfaces and terminations."""
