from importlib import import_module

from django.apps import AppConfig


class ConsensaConfig(AppConfig):
    name = "consensa"

    def ready(self) -> None:
        # Not in `__init__`, where it would slow the commands that need no Django.
        import_module("consensa.celery")
