"""The `consensa` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from planning.text import Refusal

COMMANDS = {
    "demo": "serve, with a simulated company loaded once",
    "serve": "serve; the first visit leads to the first admin",
    "preview": "print a sales file's history as understood, as CSV",
    "forecast": "forecast every series of a sales file",
    "score": "report on past baselines, adjusted forecasts and actuals",
    "backup": "write the whole installation to one file",
    "restore": "load a backup into an empty installation",
    "manage": "run a Django management command",
}
REFUSED = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="consensa", description="Collaborative demand planning.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        # Importing only the chosen command keeps Django and Numba out of the others' start-up.
        if words[:1] == [name]:
            command = import_module(f"consensa.cli.{name}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(words)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except Refusal as refusal:
        print(f"consensa {arguments.command}: {refusal}", file=sys.stderr)
        return REFUSED
    except BrokenPipeError:
        # The reader (`| head`) has left; stop Python from flushing into the closed pipe at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
