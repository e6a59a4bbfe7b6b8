"""Gunicorn's settings: `gunicorn --config python:consensa.server.gunicorn`."""

from consensa.environment import whole_number

wsgi_app = "consensa.wsgi:application"
bind = "127.0.0.1:8000"
workers = whole_number("CONSENSA_WEB_WORKERS", 2)
# Threads keep a slow upload or download from holding a whole process.
worker_class = "gthread"
threads = 4
timeout = 120
# The query string of a list with many filters can pass the default 4,094 bytes.
limit_request_line = 8190
