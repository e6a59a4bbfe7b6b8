from datetime import date

from django.utils.translation import gettext, ngettext

from planning.text import MessageFormatter
from planning.web.dates import format_day
from planning.web.numbers import format_number


class LocaleFormatter(MessageFormatter):
    """Speaks the language that is active in Django."""

    def sentence(self, singular: str, plural: str | None, count: int) -> str:
        return gettext(singular) if plural is None else ngettext(singular, plural, count)

    def number(self, value: float, decimals: int) -> str:
        return format_number(value, decimals)

    def day(self, value: date) -> str:
        return format_day(value)
