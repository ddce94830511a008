"""Searching, sorting and paging a table from the query string."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest

PAGE_SIZE = 100


def table_page(
    request: HttpRequest,
    rows: QuerySet[Any],
    columns: dict[str, str],
    searched: Sequence[str],
    default: str = "",
) -> dict[str, Any]:
    """`columns` maps the values of `?sort=` to fields. Without `default`, the first leads."""
    query = request.GET.get("q", "").replace("\0", "").strip()[:200]
    for word in query.split():
        rows = rows.filter(Q(*((f"{name}__icontains", word) for name in searched), _connector=Q.OR))
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in columns:
        sort = default or next(iter(columns))
    order = ("-" if sort.startswith("-") else "") + columns[sort.removeprefix("-")]
    pages = Paginator(rows.order_by(order, "pk"), PAGE_SIZE)
    return {"page_obj": pages.get_page(request.GET.get("page")), "query": query, "sort": sort}
