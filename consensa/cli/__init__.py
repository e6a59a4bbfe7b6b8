"""The `consensa` command, with a module for each subcommand."""
