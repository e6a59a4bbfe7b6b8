"""The project: settings, the command, and what draws on all three apps."""
