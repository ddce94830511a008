"""Named points that vehicles drive to or from. Apps offer theirs, so roads need not know them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ierms_core.models import City


@dataclass(frozen=True)
class Place:
    kind: str
    id: int
    name: str
    lon: float
    lat: float


Source = Callable[[City], Iterable[Place]]
_sources: list[Source] = []


def place_source(source: Source) -> Source:
    _sources.append(source)
    return source


def places(city: City) -> list[Place]:
    return [place for source in _sources for place in source(city)]
