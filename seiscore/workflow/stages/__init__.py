"""One module a stage, each with its declaration as `STAGE`."""
