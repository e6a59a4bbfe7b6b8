import argparse
import os
import tempfile
from pathlib import Path

from django.db import connection

from consensa.server.embedded import add_data_dir_argument
from consensa.server.startup import load_django, reaching_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file written by consensa backup")
    add_data_dir_argument(parser)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--paused", action="store_true", help="fire no schedule and send no mail until resumed"
    )
    mode.add_argument(
        "--verify",
        action="store_true",
        help="only check the backup, by restoring it into a temporary folder",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.verify:
        with tempfile.TemporaryDirectory(prefix="consensa-verify-") as scratch:
            os.environ.pop("DATABASE_URL", None)
            count = _restore(arguments.file, Path(scratch), paused=False)
        print(f"{arguments.file} is whole: its {count:,} rows can be restored.")
        return
    count = _restore(arguments.file, arguments.data_dir, paused=arguments.paused)
    print(f"Restored {count:,} rows from {arguments.file}.")
    if arguments.paused:
        print("Schedules and mail are paused until `consensa manage resume`.")


def _restore(file: Path, data_dir: Path, *, paused: bool) -> int:
    load_django(data_dir)

    from consensa.backup.restoring import restore_backup

    try:
        with reaching_database():
            return restore_backup(file, paused=paused)
    finally:
        connection.close()
