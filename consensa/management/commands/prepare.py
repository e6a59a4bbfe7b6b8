from typing import Any

from django.core.management.base import BaseCommand

from consensa.server.startup import first_admin_invitation, migrate
from consensa.server.static import collect_static


class Command(BaseCommand):
    help = "Migrates the database and collects static files: run it before gunicorn starts."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        collect_static()
        self.stdout.write(first_admin_invitation() or "Consensa is ready to start.")
