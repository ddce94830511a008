from typing import Any

from django import template
from django.http import HttpRequest

from hazard.engine import explain
from hazard.engine.substance import Substance

register = template.Library()
register.filter("tier_reason", explain.explain_tier)


@register.filter
def figure(value: float | None) -> str:
    return "–" if value is None else explain.quantity(value)


@register.filter
def exact(value: float) -> str:
    """For an input: to the kilogram or four digits, and without separators."""
    return f"{round(value, 3):.13g}" if value >= 1 else f"{value:.4g}"


@register.inclusion_tag("hazard/parts/diamond.html")
def diamond(substance: Substance, size: str = "") -> dict[str, Any]:
    health, flammability, instability = ("?" if r is None else r for r in substance.ratings)
    return {
        "health": health,
        "flammability": flammability,
        "instability": instability,
        "marks": substance.special,
        "size": size,
    }


@register.inclusion_tag("hazard/parts/sort_heading.html", takes_context=True)
def sort_heading(context: Any, order: str, label: str, kind: str = "") -> dict[str, Any]:
    """A heading that sorts by `order` ("-lhi" is highest first), and then the other way."""
    request: HttpRequest = context["request"]
    current, column = context["order"], order.lstrip("-")
    state = ""
    if current.lstrip("-") == column:
        descending = current.startswith("-")
        state, order = ("descending", column) if descending else ("ascending", f"-{column}")
    query = request.GET.copy()
    query["order"] = order
    query.pop("page", None)
    return {"query": query.urlencode(), "label": label, "state": state, "kind": kind}
