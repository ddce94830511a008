"""`ierms assess` for a person at a terminal."""

from collections.abc import Iterable
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Document = dict[str, Any]


def print_assessment(document: Document, stream: Any) -> None:
    with (console := Console(markup=False, highlight=False, emoji=False)).capture() as captured:
        for part in _parts(document):
            console.print(part, soft_wrap=isinstance(part, str))
    stream.write(captured.get())


def _parts(document: Document) -> Iterable[str | Table]:
    sites, dispatch = document["sites"], document["dispatch"]
    tonnes = sum(site["tonnes"] for site in sites)
    yield f"{document['city']}: {len(sites):,} sites, {tonnes:,.0f} t"
    reached = [site for site in sites if "urgency" in site]
    if not reached:
        ranked = sorted(sites, key=lambda site: -site["lhi"])
        rows = ([site["name"], _index(site, "lhi"), f"{site['tonnes']:,.0f}"] for site in ranked)
        yield _table(["Site", "LHI", "Tonnes"], rows)
        return
    yield document["wind"]
    reached.sort(key=lambda site: -site["rlhi"])
    yield _table(
        ["Site", "Position", "LHI", "RLHI", f"Demand ({document['water_unit']})"],
        (
            [s["name"], s["position"], _index(s, "lhi"), _index(s, "rlhi"), f"{s['demand']:,}"]
            for s in reached
        ),
    )
    yield from (f"! {site['name']}: {text}" for site in reached for text in site["warnings"])
    yield from _dispatch_parts(dispatch) if dispatch else ["No dispatch: the city has no fleet."]


def _dispatch_parts(dispatch: Document) -> Iterable[str | Table]:
    yield f"\nDispatch: {dispatch['status']}. {dispatch.get('reason') or ''}"
    yield _table(
        ["Call", "Depot", "Vehicles", "Minutes", "Time from"],
        (
            [
                row["call"],
                row["depot"],
                f"{row['count']} × {row['vehicle_type']}",
                f"{row['travel_minutes']:.1f}{' late' if row.get('late') else ''}",
                row["source"],
            ]
            for row in dispatch["assignments"]
        ),
    )
    yield from (f"! {text}" for text in dispatch["route_warnings"])
    for short in dispatch["shortfalls"]:
        command = " and a command vehicle" if short["command"] else ""
        yield f"SHORT at {short['call']}: {short['water']:,} of water{command}. {short['reason']}"


def _index(site: Document, name: str) -> str:
    return f"{'≥' if site['lower_bound'] else ''}{site[name]:.2f}"


def _table(headings: list[str], rows: Iterable[list[str]]) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(Text, row))
    return table
