from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.imports.access import imports_for
from planning.imports.models import DRAFT_STATES
from planning.imports.overview import URGENT, steps_for
from planning.portfolios.access import visible_portfolios
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    drafts = imports_for(user).filter(author=user, state__in=DRAFT_STATES)
    for entry in drafts.defer("reading", "preview")[:3]:
        title = _("Finish importing %(file)s") % {"file": entry.file_name}
        detail = _("It was uploaded, but nothing has been saved from it yet.")
        yield Waiting(title, detail, entry.get_absolute_url(), _("Continue"), order=35)
    for portfolio in visible_portfolios(user).filter(last_period__isnull=False):
        for step in steps_for(user, portfolio):
            if step.order == URGENT:
                yield replace(step, title=f"{portfolio}: {step.title}", order=34)
