import argparse

from consensa.server.embedded import add_server_arguments, prepare, serve

add_arguments = add_server_arguments


def run(arguments: argparse.Namespace) -> None:
    serve(prepare(arguments))
