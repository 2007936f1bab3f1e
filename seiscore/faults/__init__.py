"""Fault likelihood, surfaces, throws and unfaulting."""
