from typing import Any

from django import template
from django.utils.translation import gettext as _

from planning.registry import number_text

register = template.Library()


@register.filter
def is_number(value: Any) -> bool:
    return value is None or (isinstance(value, int | float) and not isinstance(value, bool))


@register.filter
def cell(value: Any) -> Any:
    """A value of a plan's table, as it reads on a page."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return number_text(value, int(isinstance(value, float))) if is_number(value) else value


@register.filter
def headings(table: Any) -> list[tuple[Any, bool]]:
    """Each column's title, and whether it holds numbers."""
    first = table.rows[0] if table.rows else [""] * len(table.columns)
    return list(zip(table.columns, map(is_number, first), strict=False))
