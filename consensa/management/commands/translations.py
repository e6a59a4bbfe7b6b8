from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from consensa.translations import catalogue
from consensa.translations.sources import unmarked_in_templates


class Command(BaseCommand):
    help = "Bring the catalogues in step with the source, compile them, and list what is missing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--check", action="store_true", help="write nothing")

    def handle(self, *args: Any, check: bool, **options: Any) -> None:
        faults = list(unmarked_in_templates())
        for path in catalogue.source_files():
            current = catalogue.refreshed(path)
            if not check:
                catalogue.write(path, current)
            faults += catalogue.faults(path, current)
        unlisted = catalogue.unlisted_messages()
        if check and unlisted:
            faults.append(f"{catalogue.STORED} is out of date")
        elif not (check or faults):
            # Only once translated, so that a first draft of a sentence is not kept for ever.
            catalogue.list_as_stored(unlisted)
        if faults:
            raise CommandError("\n".join(["Translations are incomplete:", *faults]))
