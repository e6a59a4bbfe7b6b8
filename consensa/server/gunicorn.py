"""Gunicorn's settings: `gunicorn --config python:consensa.server.gunicorn`."""

import os
import shutil
import tempfile
from importlib import import_module
from typing import Any

from consensa.environment import whole_number

# A wrong setting stops the start here, in one line, and not in each worker's traceback.
import_module("consensa.settings")

wsgi_app = "consensa.wsgi:application"
bind = "127.0.0.1:8000"
workers = whole_number("CONSENSA_WEB_WORKERS", 2)
# Threads keep a slow upload or download from holding a whole process.
worker_class = "gthread"
threads = 4
timeout = 120
# The query string of a list with many filters can pass the default 4,094 bytes.
limit_request_line = 8190


def on_starting(server: Any) -> None:
    """Each process counts its requests in a file here, and `/metrics` adds them up."""
    server.metrics_folder = tempfile.mkdtemp(prefix="consensa-metrics-")
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = server.metrics_folder


def on_exit(server: Any) -> None:
    shutil.rmtree(server.metrics_folder, ignore_errors=True)
