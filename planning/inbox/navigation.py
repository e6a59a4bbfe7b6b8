from django.utils.translation import gettext_lazy as _

from planning.web.menus import Link

LINKS = [
    Link(
        "work",
        5,
        _("Inbox"),
        "inbox:list",
        count=lambda user: user.notices.filter(read_at=None).count(),
    )
]
