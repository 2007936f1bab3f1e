"""The Wells panel, and the dialogs that load, tie and correlate wells and build a velocity model."""
