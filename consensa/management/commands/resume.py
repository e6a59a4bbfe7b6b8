from typing import Any

from django.core.management.base import BaseCommand

from planning.jobs.pause import resume


class Command(BaseCommand):
    help = "Lets schedules fire and mail go out again, after `consensa restore --paused`."

    def handle(self, *args: Any, **options: Any) -> None:
        resume(actor=None)
        self.stdout.write("Schedules and mail are running.")
