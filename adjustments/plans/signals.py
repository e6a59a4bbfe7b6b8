from django.dispatch import Signal

# Sent with `plan`, inside the approving transaction. Receivers only queue jobs.
after_approval = Signal()
