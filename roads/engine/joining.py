"""Joining the lines of a layer where they meet, cross or nearly meet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roads.engine import geo, ragged
from roads.engine.build import Lines, insert_vertices, position_keys, shorten_segments
from roads.engine.tags import CLASSES

Crossings = Literal["auto", "join", "separate"]
NEARLY_METRES = 5
# A layer that has this many junctions with a vertex for each crossing without one marks its
# junctions by vertices, so its bare crossings are bridges.
JUNCTIONS_PER_BRIDGE = 10
SAME_POINT_METRES = 0.05
SEGMENTS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Joined:
    lines: Lines
    ends_joined: int = 0
    crossings_joined: int = 0
    crossings_left: int = 0


def _identify_vertices(lines: Lines, final: NDArray) -> Lines:
    """Vertices at one position are one, unless a line passes there on another level."""
    _keys, ids = np.unique(position_keys(lines.points), return_inverse=True)
    owner, is_end = ragged.owners(lines.starts), ragged.ends_mask(lines.starts)
    ended_on = np.zeros(ids.max() + 1, dtype=bool)
    ended_on[ids[is_end & ~final[owner]]] = True
    passing = ~is_end & ~ended_on[ids]
    level = lines.profiles[:, 3].astype(np.int64)[owner] % 32
    ids = np.where(passing, ids * 32 + level, ids * 32)
    private = np.flatnonzero(passing & final[owner])
    ids[private] = ids.max() + 1 + np.arange(len(private))
    return replace(lines, ids=np.unique(ids, return_inverse=True)[1])


class _Segments:
    """The segments of the lines, in a tree of their boxes."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self.owner = ragged.owners(lines.starts)
        self.first = ragged.segments_of(lines.starts)
        # Longitudes run on past the date line.
        self.points = lines.points[0] + geo.wrap(lines.points - lines.points[0])
        ends = self.points[np.column_stack([self.first, self.first + 1])]
        self.tree = shapely.STRtree(shapely.linestrings(ends))
        self.level = lines.profiles[:, 3]
        self.degree = np.bincount(lines.ids, weights=2 - ragged.ends_mask(lines.starts))

    def scale(self, vertices: NDArray) -> NDArray:
        """Metres per degree east and north."""
        east = np.maximum(np.cos(np.radians(self.points[vertices, 1])), 1e-6)
        return geo.METRES_PER_DEGREE * np.column_stack([east, np.ones(len(east))])

    def offsets(self, vertices: NDArray, others: NDArray) -> NDArray:
        return (self.points[others] - self.points[vertices]) * self.scale(vertices)

    def near(self, vertices: NDArray) -> tuple[NDArray, NDArray]:
        low = self.points[vertices] - NEARLY_METRES / self.scale(vertices)
        high = 2 * self.points[vertices] - low
        found, segments = self.tree.query(shapely.box(*low.T, *high.T))
        return vertices[found], self.first[segments]

    def pairs(self) -> Iterator[tuple[NDArray, NDArray]]:
        """Each two segments whose boxes meet and that share no vertex."""
        ids = self.lines.ids
        for start in range(0, len(self.first), SEGMENTS_AT_ONCE):
            one, other = self.tree.query(self.tree.geometries[start : start + SEGMENTS_AT_ONCE])
            one, other = self.first[one + start], self.first[other]
            apart = one < other
            for a, b in ((0, 0), (0, 1), (1, 0), (1, 1)):
                apart &= ids[one + a] != ids[other + b]
            yield one[apart], other[apart]


def _near_misses(segments: _Segments, final: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Each loose end with the nearest point of each line near it: vertex, segment and share."""
    lines, owner = segments.lines, segments.owner
    end, segment = segments.near(np.flatnonzero(segments.degree[lines.ids] == 1))
    start, finish = segments.offsets(end, segment), segments.offsets(end, segment + 1)
    distance, share = geo.nearest_on_segments(np.zeros(2), start, finish)
    own, other = owner[end], owner[segment]
    chainage = np.append(0, np.cumsum(geo.step_metres(lines.points)))
    foot = chainage[segment] + share * (chainage[segment + 1] - chainage[segment])
    to_end = np.minimum(
        foot - chainage[lines.starts[other]], chainage[lines.starts[other + 1] - 1] - foot
    )
    joins = (distance <= NEARLY_METRES) & ~(final[own] & final[other])
    # A line may close on itself, but its end is always near its own last metres.
    joins &= (own != other) | (np.abs(foot - chainage[end]) > 4 * NEARLY_METRES)
    on_ground = (segments.level[other] == 0) | (segments.level[other] == segments.level[own])
    joins &= on_ground | (to_end <= NEARLY_METRES)
    # A short stub is near the line that it leaves, and would fold back onto it.
    first, last = lines.starts[own], lines.starts[own + 1] - 1
    root = np.where(end == first, last, first)
    is_stub = chainage[last] - chainage[first] <= NEARLY_METRES
    joins &= ~(is_stub & (segments.degree[lines.ids[root]] > 1) & _shares(segments, root, other))
    rows = np.flatnonzero(joins)
    rows = rows[ragged.least_per_group(end[rows] * len(final) + other[rows], distance[rows])]
    return end[rows], segment[rows], share[rows]


def _shares(segments: _Segments, vertices: NDArray, lines: NDArray) -> NDArray:
    """Whether each line passes through the vertex beside it."""
    ids, count = segments.lines.ids, len(segments.lines.names)
    asked = np.isin(ids, ids[vertices])
    return np.isin(ids[vertices] * count + lines, ids[asked] * count + segments.owner[asked])


def _cross(one: NDArray, other: NDArray) -> NDArray:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _crossings(segments: _Segments, final: NDArray) -> tuple[NDArray, NDArray]:
    """Segments that cross on one level with no shared vertex, and the shares, as two rows each."""
    found, shares = [np.empty((2, 0), np.int64)], [np.empty((2, 0))]
    is_motorway = segments.lines.profiles[:, 0] == CLASSES.index("motorway")
    for one, other in segments.pairs():
        run, gap = segments.offsets(one, one + 1), segments.offsets(one, other)
        other_run = segments.offsets(one, other + 1) - gap
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.stack([_cross(gap, other_run), _cross(gap, run)]) / _cross(run, other_run)
        line = segments.owner[np.stack([one, other])]
        meet = (np.abs(share - 0.5) <= 0.5 + 1e-6).all(axis=0) & ~final[line].all(axis=0)
        meet &= (segments.level[line[0]] == segments.level[line[1]]) & ~is_motorway[line].any(
            axis=0
        )
        found.append(np.stack([one, other])[:, meet])
        shares.append(share[:, meet])
    return np.hstack(found), np.hstack(shares).clip(0, 1)


def _vertices_at(lines: Lines, segments: NDArray, shares: NDArray) -> tuple[Lines, NDArray]:
    """The id of a vertex at each of these points, added where there is none yet."""
    metres = geo.step_metres(lines.points)[segments]
    ids = lines.ids[segments + (shares > 0.5)]
    inner = np.flatnonzero(np.minimum(shares, 1 - shares) * metres > SAME_POINT_METRES)
    inner = inner[np.lexsort((shares[inner], segments[inner]))]
    fresh = np.diff(segments[inner], prepend=-1) != 0
    fresh |= np.diff(shares[inner], prepend=0) * metres[inner] > SAME_POINT_METRES
    lines, added = insert_vertices(lines, segments[inner[fresh]], shares[inner[fresh]])
    ids[inner] = added[np.cumsum(fresh) - 1]
    return lines, ids


def _merge(lines: Lines, moved: NDArray, onto: NDArray) -> Lines:
    """Make each pair of vertices one, where the vertex that was not moved stands."""
    size = lines.ids.max() + 1
    pairs = coo_array((np.ones(len(moved)), (moved, onto)), shape=(size, size))
    group = connected_components(pairs, directed=False)[1][lines.ids].astype(np.int64)
    standing = ragged.least_per_group(group, np.isin(lines.ids, moved))
    _groups, group = np.unique(group, return_inverse=True)
    return replace(lines, ids=group, points=lines.points[standing][group])


def join_lines(lines: Lines, final: NDArray, crossings: Crossings = "auto") -> Joined:
    """Give the vertices their ids. Two `final` lines join only where both end."""
    lines = _identify_vertices(lines, final)
    if final.all():
        return Joined(lines)
    segments = _Segments(shorten_segments(lines))
    lines = segments.lines
    ends, landings, landing_shares = _near_misses(segments, final)
    crossed, shares = _crossings(segments, final)
    # A line that ends on another, or just past it, is no bridge, and is joined by its end.
    owner, count = segments.owner, len(final)
    met = (ends - (ends > lines.starts[owner[ends]])) * count + owner[landings]
    by_end = np.isin(crossed * count + owner[crossed[::-1]], met) & _is_at_end(
        segments, crossed, shares
    )
    crossed, shares = crossed[:, ~by_end.any(axis=0)], shares[:, ~by_end.any(axis=0)]
    bare = crossed.shape[1]
    is_noded = (segments.degree > 2).sum() >= JUNCTIONS_PER_BRIDGE * bare
    if crossings == "separate" or (crossings == "auto" and is_noded):
        crossed, shares = crossed[:, :0], shares[:, :0]
    joined, loose = crossed.shape[1], lines.ids[ends]
    del segments  # Its tree is the largest thing in memory.
    lines, ids = _vertices_at(
        lines, np.append(crossed, landings), np.append(shares, landing_shares)
    )
    lines = _merge(lines, np.append(ids[:joined], loose), ids[joined:])
    return Joined(lines, len(np.unique(ends)), joined, bare - joined)


def _is_at_end(segments: _Segments, crossed: NDArray, shares: NDArray) -> NDArray:
    """Whether each crossing is near a loose end of its own segment."""
    lines = segments.lines
    metres = geo.step_metres(lines.points)[crossed]
    is_loose = segments.degree[lines.ids] == 1
    return (is_loose[crossed] & (shares * metres <= NEARLY_METRES)) | (
        is_loose[crossed + 1] & ((1 - shares) * metres <= NEARLY_METRES)
    )
