from django.dispatch import Signal

# Sent with `run`, inside the transaction that makes it visible. Receivers only queue jobs.
run_finished = Signal()
# Sent with `portfolio` when a run has finished or been deleted.
latest_run_changed = Signal()
