import argparse
from pathlib import Path

from consensa.server.embedded import add_data_dir_argument
from consensa.server.startup import load_django, reaching_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the ZIP file to write")
    add_data_dir_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    load_django(arguments.data_dir)

    from consensa.backup.writing import write_backup

    with reaching_database():
        print(f"Wrote {write_backup(arguments.file):,} rows to {arguments.file}.")
