"""The location hazard index, LHI (thesis, chapter 4.1 and appendices A and E).

score   = (health + flammability + instability) x tier factor x location factor
cluster = the highest score among its chemicals
LHI     = the highest cluster
"""

from bisect import bisect_left
from dataclasses import dataclass

from hazard.engine.geometry import Frame
from hazard.engine.site import Cluster, Site, Stock, add_up
from hazard.engine.substance import Substance
from hazard.engine.wind import Position, Wind
from ierms_core.errors import NotFound
from ierms_core.text import gettext as _

HIGHEST_LHI = 12
# Enough places to hold every product of the tables exactly, and none of the floats' noise.
DIGITS = 8

_HEADCOUNT_UPPER_BOUNDS = (0, 1, 5)
_HEADCOUNT_FACTORS = {
    Position.CENTRE: (1.0, 1.0, 1.0, 1.0),
    Position.DOWNWIND: (0.7, 0.8, 0.9, 1.0),
    Position.SIDE: (0.5, 0.6, 0.8, 0.9),
    Position.UPWIND: (0.1, 0.2, 0.6, 0.8),
}


@dataclass(frozen=True)
class StockScore:
    substance: Substance
    tonnes: float
    tier_factor: float
    score: float


@dataclass(frozen=True)
class ClusterIndex:
    """`scores` has a line for each chemical, highest first."""

    cluster: Cluster
    position: Position
    wind_factor: float
    headcount_factor: float
    location_factor: float
    scores: tuple[StockScore, ...]

    @property
    def index(self) -> float:
        return self.scores[0].score if self.scores else 0.0


@dataclass(frozen=True)
class SiteIndex:
    """An LHI with its working. `clusters` is highest first; `burning` is None when standing.

    `unrated`, `no_thresholds` and `assumed` name the chemicals that put the figure in doubt.
    """

    site: Site
    burning: Cluster | None
    clusters: tuple[ClusterIndex, ...]
    unrated: tuple[str, ...]
    no_thresholds: tuple[str, ...]
    assumed: tuple[str, ...]

    @property
    def computed(self) -> float:
        return self.clusters[0].index if self.clusters else 0.0

    @property
    def assessed(self) -> bool:
        return self.site.assessed_lhi is not None

    @property
    def lhi(self) -> float:
        return self.computed if self.site.assessed_lhi is None else self.site.assessed_lhi

    @property
    def lower_bound(self) -> bool:
        """An assessed index does not rest on the ratings, so no missing rating lowers it."""
        return (bool(self.unrated) and not self.assessed) or self.site.lacks_inventory

    @property
    def rests_on_assumed(self) -> tuple[str, ...]:
        """The chemicals with assumed ratings whose score is the index."""
        lines = [line for each in self.clusters for line in each.scores if line.substance.assumed]
        setting = [line.substance for line in lines if line.score == self.computed]
        return () if self.assessed else _names(setting)


def headcount_factor(position: Position, headcount: int | None) -> float:
    column = -1 if headcount is None else bisect_left(_HEADCOUNT_UPPER_BOUNDS, headcount)
    return _HEADCOUNT_FACTORS[position][column]


def cluster_index(cluster: Cluster, position: Position, wind: Wind) -> ClusterIndex:
    wind_factor, people = wind.factor(position), headcount_factor(position, cluster.headcount)
    location = round(wind_factor * people, DIGITS)
    scores = [_score(stock, location) for stock in add_up(cluster.stocks)]
    scores.sort(key=lambda line: (-line.score, -line.tonnes, line.substance.name))
    return ClusterIndex(cluster, position, wind_factor, people, location, tuple(scores))


def _score(stock: Stock, location_factor: float) -> StockScore:
    tier = stock.substance.tier_factor(stock.tonnes)
    score = round(stock.substance.rating_sum * tier * location_factor, DIGITS)
    return StockScore(stock.substance, stock.tonnes, tier, score)


def standing_index(site: Site) -> SiteIndex:
    """The worst case over the cluster that might burn.

    No location factor exceeds the centre's, so each cluster scores most when it burns itself,
    whatever the wind.
    """
    clusters = [cluster_index(each, Position.CENTRE, Wind()) for each in site.clusters]
    return _site_index(site, None, clusters)


def burning_index(site: Site, cluster_id: int | None, wind: Wind) -> SiteIndex:
    """The index with this cluster on fire; the standing one while the cluster is not known."""
    if cluster_id is None:
        return standing_index(site)
    burning = next((each for each in site.clusters if each.id == cluster_id), None)
    if burning is None:
        raise NotFound(_("That cluster is not part of %(site)s.") % {"site": site.name})
    clusters = [cluster_index(each, _position(each, burning, wind), wind) for each in site.clusters]
    return _site_index(site, burning, clusters)


def _position(cluster: Cluster, burning: Cluster, wind: Wind) -> Position:
    if cluster is burning:
        return Position.CENTRE
    fire, other = burning.footprint, cluster.footprint
    # A cluster that spans another, as "Whole site" does, lies on every side of it.
    if fire is None or other is None or fire.covers(other.centroid) or other.covers(fire.centroid):
        return wind.position(None)
    return wind.position(Frame.around(fire).bearing_to(other))


def _site_index(site: Site, burning: Cluster | None, clusters: list[ClusterIndex]) -> SiteIndex:
    held = [stock.substance for each in site.clusters for stock in each.stocks if stock.tonnes]
    return SiteIndex(
        site,
        burning,
        tuple(sorted(clusters, key=lambda each: -each.index)),
        unrated=_names([each for each in held if not each.rated]),
        no_thresholds=_names([each for each in held if each.rated and not each.thresholds]),
        assumed=_names([each for each in held if each.assumed]),
    )


def _names(substances: list[Substance]) -> tuple[str, ...]:
    return tuple(sorted({substance.name for substance in substances}))
