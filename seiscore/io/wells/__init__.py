"""Well files: logs, paths, checkshots and tops."""
