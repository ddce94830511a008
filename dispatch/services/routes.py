"""The lines that a plan's vehicles would drive, and what to beware of along them."""

from collections.abc import Iterable
from typing import Any

import shapely
from django.utils.translation import gettext as _
from roads.services import travel as roads

from dispatch.services.problems import Scene
from dispatch.services.situation import CallSite
from dispatch.services.travel import TABLE
from hazard.engine.assessment import Assessment

Line = list[list[float]] | None


def plan_routes(scene: Scene, trips: Iterable[tuple[int, int]]) -> list[dict[str, Any]]:
    """One route for each trip, given as the positions of its call and its depot."""
    trips = sorted(set(trips))
    if not trips:
        return []
    ends = [(scene.fleet.depots[d].location.coords, scene.calls[c].point) for c, d in trips]
    lines = roads.route_lines(scene.city, ends, scene.at)
    has_closures = bool(roads.active_closures(scene.city, scene.at))
    return [
        {
            "call": scene.calls[call].key,
            "depot_id": scene.fleet.depots[depot].pk,
            # The table may give a time where no road is mapped.
            "line": line or [list(end) for end in trip],
            "warnings": _warnings(scene, call, depot, line, has_closures),
        }
        for (call, depot), trip, line in zip(trips, ends, lines, strict=True)
    ]


def _warnings(scene: Scene, call: int, depot: int, line: Line, has_closures: bool) -> list[str]:
    origin = scene.fleet.depots[depot].name
    through = _("The route from %(depot)s passes through the fire at %(place)s")
    warnings = [
        through % {"depot": origin, "place": place}
        for place in _fires_crossed(scene.situation.assessment, line, scene.calls[call])
    ]
    if has_closures and scene.sources[call, depot] == TABLE:
        warnings.append(_("A road is closed, and the table's times may not allow for it"))
    return warnings


def _fires_crossed(assessment: Assessment, line: Line, call: CallSite) -> list[str]:
    # Two points are the straight-line estimate, which says nothing about the way taken.
    if not line or len(line) <= 2:
        return []
    # The way to an exposure must avoid the fire that exposes it, too.
    own_fire = None if call.urgency == "exposure" else call.incident
    path = shapely.LineString(line)
    return [
        fire.fire.site.name
        for fire in assessment.fires
        if fire.key != own_fire and path.intersects(fire.fire.site.footprint)
    ]
