from django.dispatch import Signal

# Sent with `portfolio` as a run is finished or deleted. Receivers only queue jobs.
latest_run_changed = Signal()
