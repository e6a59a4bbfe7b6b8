import argparse
from pathlib import Path

from consensa.server.embedded import add_data_dir_argument
from consensa.server.startup import load_django, reaching_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file written by consensa backup")
    add_data_dir_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    load_django(arguments.data_dir)

    from consensa.backup.restoring import restore_backup

    with reaching_database():
        print(f"Restored {restore_backup(arguments.file):,} rows from {arguments.file}.")
