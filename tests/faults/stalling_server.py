"""`consensa serve`, stalling when an import has written its sales but not yet committed."""

import sys
import threading

from consensa.cli import serve
from consensa.cli.main import main


def stall(**_):
    print("Stalled", flush=True)
    threading.Event().wait()


def prepare_to_stall(arguments, prepare=serve.prepare):
    listener = prepare(arguments)

    from planning.portfolios.changes import after_history_change

    after_history_change.connect(stall)
    return listener


if __name__ == "__main__":
    serve.prepare = prepare_to_stall
    sys.exit(main())
