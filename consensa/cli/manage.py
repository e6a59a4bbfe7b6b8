import argparse

from django.core.management import execute_from_command_line

from consensa.server.embedded import add_data_dir_argument
from consensa.server.startup import load_django, reaching_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir_argument(parser)
    parser.add_argument(
        "words",
        nargs=argparse.REMAINDER,
        metavar="COMMAND",
        help="such as prepare, changepassword NAME or help",
    )


def run(arguments: argparse.Namespace) -> None:
    load_django(arguments.data_dir)
    with reaching_database():
        execute_from_command_line(["consensa manage", *arguments.words])
