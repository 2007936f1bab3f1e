"""The `seiscore` command, one module a subcommand."""
