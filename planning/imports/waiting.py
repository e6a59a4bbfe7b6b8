from collections.abc import Iterator

from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.imports.access import imports_for
from planning.imports.models import DRAFT_STATES
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    drafts = imports_for(user).filter(author=user, state__in=DRAFT_STATES)
    for entry in drafts.defer("reading", "preview")[:3]:
        title = _("Finish importing %(file)s") % {"file": entry.file_name}
        detail = _("It was uploaded, but nothing has been saved from it yet.")
        yield Waiting(title, detail, entry.get_absolute_url(), _("Continue"), order=35)
