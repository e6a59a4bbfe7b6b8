"""Tags and filters for every template; the settings load them as built-ins."""

from typing import Any

from django import template
from django.template.defaulttags import querystring

from planning.web import dates, menus, numbers
from planning.web.charts import Chart

register = template.Library()


@register.filter
def number(value: Any, decimals: int | None = None) -> str:
    return numbers.format_number(_or_none(value), decimals)


@register.filter
def change(value: Any, decimals: int | None = None) -> str:
    return numbers.format_number(_or_none(value), decimals, signed=True)


@register.filter
def amount(value: Any, measure: Any) -> str:
    return measure.format(_or_none(value))


@register.filter
def short(value: Any, measure: Any) -> str:
    return measure.format(_or_none(value), short=True)


@register.filter
def short_change(value: Any, measure: Any) -> str:
    return measure.format(_or_none(value), short=True, signed=True)


@register.filter
def bucket(value: Any) -> str:
    return dates.format_bucket(value)


@register.filter
def percent(fraction: Any, decimals: int = 1) -> str:
    return numbers.format_percent(_or_none(fraction), decimals)


@register.filter
def percent_change(fraction: Any, decimals: int = 1) -> str:
    return numbers.format_percent(_or_none(fraction), decimals, signed=True)


@register.filter
def period(value: Any, grain: Any) -> str:
    return numbers.MISSING if _or_none(value) is None else dates.format_period(grain, value)


@register.filter
def day(value: Any) -> str:
    return dates.format_day(value) if value else numbers.MISSING


@register.filter
def moment(value: Any) -> str:
    return dates.format_moment(value) if value else numbers.MISSING


@register.inclusion_tag("web/chart.html")
def chart(figure: Chart, element_id: str = "", table: bool = True) -> dict[str, Any]:
    return {"chart": figure, "element_id": element_id, "with_table": table}


@register.simple_tag(takes_context=True)
def menu(context: template.Context, name: menus.Menu) -> list[menus.Item]:
    """A page that belongs under another link than its address suggests names it in `menu_path`."""
    return menus.menu_items(context["request"], name, here=context.get("menu_path") or "")


@register.inclusion_tag("web/tabs.html", takes_context=True)
def tabs(
    context: template.Context, name: menus.Menu, label: str, subject: Any = None, here: str = ""
) -> dict[str, Any]:
    items = menus.menu_items(context["request"], name, subject, here)
    return {"label": label, "items": items, "section": next((i for i in items if i.current), None)}


def _or_none(value: Any) -> Any:
    # A template gives "" for a variable that is not there.
    return None if isinstance(value, str) and not value else value


@register.simple_tag(takes_context=True)
def requery(context: template.Context, changes: dict[str, Any]) -> str:
    """Django's `querystring`, with the changes in a mapping."""
    return querystring(context, **changes)
