"""Faults, unconformities, relative geologic time and horizons from seismic surveys."""
