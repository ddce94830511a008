"""The working of an index, in sentences."""

import math

from hazard.engine.index import ClusterIndex, SiteIndex, StockScore
from hazard.engine.substance import reaches
from hazard.engine.wind import Position, Wind
from ierms_core.text import gettext as _


def figure(value: float) -> str:
    """A number without trailing zeros; one that is not zero never shows as 0."""
    if 0 < value < 0.001:
        return f"{value:.2g}"
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def quantity(value: float) -> str:
    """Fewer decimals as it grows. They are cut off, so it never seems to reach a threshold."""
    if value < 0.001:
        return figure(value)
    scale = 1000 if value < 1 else 100 if value < 10 else 10 if value < 100 else 1
    return figure(math.floor(round(value * scale, 6)) / scale)


def explain_tier(line: StockScore) -> str:
    limits = line.substance.thresholds
    if limits is None:
        return _("thresholds not known, so counted as upper tier")
    if limits.upper is None:
        return _("in no COMAH category")
    if reaches(line.tonnes, limits.upper):
        return _("at or above the upper threshold of %(limit)s t") % {"limit": figure(limits.upper)}
    if limits.lower is not None and reaches(line.tonnes, limits.lower):
        return _("at or above the lower threshold of %(limit)s t") % {"limit": figure(limits.lower)}
    return _("below the threshold of %(limit)s t") % {"limit": figure(limits.lower or limits.upper)}


def explain_wind(wind: Wind) -> str:
    if wind.knots is None:
        speed = _("wind speed unknown, so the highest factor")
    else:
        speed = _("Beaufort force %(force)d") % {"force": wind.force}
    if wind.has_direction:
        return speed
    return _("%(speed)s; no steady direction, so every side is downwind") % {"speed": speed}


def explain_index(index: SiteIndex, wind: Wind) -> list[str]:
    lines = []
    if index.assessed:
        lines.append(
            _("Index %(lhi)s is assessed in a safety study and stands in for the computed one.")
            % {"lhi": figure(index.lhi)}
        )
    worst = next((cluster for cluster in index.clusters if cluster.scores), None)
    if worst:
        lines += [_explain_score(worst), _explain_location(index, worst, wind)]
    elif not index.assessed:
        lines.append(_("No stock is on record, so the index is 0."))
    if index.site.lacks_inventory:
        lines.append(_("This is a lower bound: what is there has not been recorded."))
    elif index.lower_bound:
        lines.append(
            _("This is a lower bound: there are no ratings for %(names)s.")
            % {"names": "; ".join(index.unrated)}
        )
    if index.assumed:
        lines.append(
            _("The ratings of %(names)s are assumed.") % {"names": "; ".join(index.assumed)}
        )
    return lines


def _explain_score(cluster: ClusterIndex) -> str:
    line = cluster.scores[0]
    health, flammability, instability = ("?" if r is None else r for r in line.substance.ratings)
    return _(
        "%(chemical)s in %(cluster)s scores highest: (health %(health)s + flammability "
        "%(flammability)s + instability %(instability)s) × tier factor %(tier)s × location factor "
        "%(location)s = %(score)s. Its stock is %(tonnes)s t: %(why)s."
    ) % {
        "chemical": line.substance.name,
        "cluster": cluster.cluster.name,
        "health": health,
        "flammability": flammability,
        "instability": instability,
        "tier": figure(line.tier_factor),
        "location": figure(cluster.location_factor),
        "score": figure(line.score),
        "tonnes": quantity(line.tonnes),
        "why": explain_tier(line),
    }


def _explain_location(index: SiteIndex, cluster: ClusterIndex, wind: Wind) -> str:
    if index.burning is None:
        return _("The location factor is 1: the worst case is that this cluster burns.")
    if cluster.position is Position.CENTRE:
        return _("The location factor is 1 because this cluster is burning.")
    headcount = cluster.cluster.headcount
    return _(
        "It lies %(position)s from the fire in %(burning)s: wind factor %(wind_factor)s "
        "(%(wind)s) × %(people_factor)s for a headcount of %(headcount)s."
    ) % {
        "position": cluster.position.label,
        "burning": index.burning.name,
        "wind_factor": figure(cluster.wind_factor),
        "wind": explain_wind(wind),
        "people_factor": figure(cluster.headcount_factor),
        "headcount": _("unknown") if headcount is None else headcount,
    }
