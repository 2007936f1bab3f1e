"""A forward modeller: seismic surveys whose faults, unconformities and ages are known exactly."""
