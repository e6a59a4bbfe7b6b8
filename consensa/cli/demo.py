import argparse
import sys

from django.conf import settings

from consensa import environment
from consensa.demo.compiling import compile_in_background
from consensa.server.embedded import add_server_arguments, prepare, serve

_PASSWORD_LENGTH = 14


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_server_arguments(parser, data_dir="~/.consensa-demo")


def run(arguments: argparse.Namespace) -> None:
    compile_in_background()
    listener = prepare(arguments)

    from consensa.demo import experts, loading
    from planning.jobs.dispatch import jobs_inline

    chosen = environment.text("CONSENSA_DEMO_PASSWORD")
    password = chosen or _generated_password()
    if loading.is_loaded():
        loading.use_password(password)
    else:
        print("Loading a simulated company, once. This also compiles the engine.", file=sys.stderr)
        with jobs_inline():
            loading.load_demo(password)
    habits = ", ".join(f"{name} ({habit.title})" for name, habit in experts.HABITS.items())
    notes = [
        "  Log in as:  planner, approver, viewer or admin",
        f"  Or as:      {habits}",
        f"  Password:   {'the value of CONSENSA_DEMO_PASSWORD' if chosen else password}",
    ]
    serve(listener, notes)


def _generated_password() -> str:
    secret = environment.kept_secret(settings.DATA_DIR / "demo-password")
    return "".join(filter(str.isalnum, secret))[:_PASSWORD_LENGTH]
