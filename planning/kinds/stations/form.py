"""The form of a station question, with defaults that suit the city."""

from statistics import median
from typing import Any, cast

from django.forms import BoundField, ChoiceField
from django.utils.translation import gettext as _

from dispatch.models import TravelTime
from hazard.models import Site
from planning.kinds.stations.parameters import StationParameters
from planning.models import CandidateSite, DemandPoint
from planning.registry import Parameters
from planning.services import layers
from planning.services.inputs import roads
from planning.services.study import wording
from planning.services.study.candidates import todays_stations
from planning.services.study.demand import FORMULAS, FROM_LAYER
from planning.services.study.outline import outline_study
from planning.services.study.questions import StationQuestion
from roads.services.studies import open_roads

OPTIONAL = ("stations", "secondary_limit", "busy")
# For a field that matters only sometimes: the field that decides, and its values.
SHOWN_WHEN = {
    "demand_layer": ("weights", FROM_LAYER),
    "column": ("weights", ("column",)),
    "release": ("weights", ("spill",)),
    "release_by_good": ("weights", ("spill",)),
    **{term: ("weights", (source,)) for source, terms in FORMULAS.items() for term in terms},
    "candidate_layer": ("candidates", ("layer",)),
    "grid_spacing": ("candidates", ("grid",)),
    "clearance": ("candidates", ("grid",)),
    **dict.fromkeys(("turnout", "speed_factor", "use_table"), ("unit", ("minutes",))),
}
SECTION_STARTS = {
    "weights": "demand",
    "candidates": "candidates",
    "must_stay": "depots",
    "turnout": "more",
}


def _layer_choices(names: list[str]) -> list[tuple[str, str]]:
    return [(name, name) for name in names] or [("", _("None is imported yet"))]


class StationForm(StationParameters):
    question: StationQuestion

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.today = todays_stations(self.city)
        self.columns = layers.demand_columns(self.city)
        depots = [(str(station.depot_id), station.name) for station in self.today]
        titles = dict.fromkeys(title for titles in self.columns.values() for title in titles)
        sited = CandidateSite.objects.filter(city=self.city, excluded=False)
        offered = {
            "must_stay": depots,
            "ruled_out": depots,
            "demand_layer": _layer_choices(list(self.columns)),
            "column": [("", _("None: all alike")), *((title, title) for title in titles)],
            "candidate_layer": _layer_choices(layers.names(sited)),
        }
        for name, choices in offered.items():
            cast(ChoiceField, self.fields[name]).choices = choices
        for name in set(OPTIONAL) - set(self.question.takes):
            del self.fields[name]
        first = {name: offered[name][0][0] for name in ("demand_layer", "candidate_layer")}
        self.initial = {**first, **self._suited(), **self.initial}

    def _suited(self) -> Parameters:
        key, count, has_roads = self.question.key, len(self.today), bool(roads(self.city))
        stations = {"stay": count - 1, "equip": count // 2, "add": count + 1}.get(key, count or 5)
        new = "intersects" if key == "risk" and has_roads else "grid"
        return {
            "stations": max(1, stations),
            "weights": self._usual_weights(has_roads),
            "candidates": ["depots", new] if count else [new],
            "must_stay": [str(one.depot_id) for one in self.today if key == "add"],
            "turnout": median([one.turnout for one in self.today] or [0]),
        }

    def _usual_weights(self, has_roads: bool) -> str:
        sites = Site.objects.filter(city=self.city)
        if sites.filter(lhi__gt=0).exists():
            return "lhi"
        if DemandPoint.objects.filter(city=self.city).exists():
            return "column"
        return "streets" if has_roads and not sites.exists() else "sites"

    def clean(self) -> Parameters:
        asked = self.cleaned_data
        for name in ("mandatory_limit", "secondary_limit"):
            if asked.get(name) and asked[name] < asked.get("limit", 0):
                self.add_error(name, _("This must not be below the limit."))
        if set(asked.get("must_stay", ())) & set(asked.get("ruled_out", ())):
            self.add_error("ruled_out", _("A station cannot both stay and be ruled out."))
        if not self.errors:
            outline_study(self.city, self.question.model, asked)
        return asked

    def suggested_name(self) -> str:
        asked = self.cleaned_data
        limit = wording.cost_text(asked, asked["limit"])
        return str(self.question.named) % {"stations": asked.get("stations"), "limit": limit}

    def in_words(self, name: str) -> str:
        value = self.cleaned_data[name]
        if name in SHOWN_WHEN:
            deciding, values = SHOWN_WHEN[name]
            chosen = self.cleaned_data[deciding]
            if not set(values) & set(chosen if isinstance(chosen, list) else [chosen]):
                return ""
        if name == "use_table" and not TravelTime.objects.filter(depot__city=self.city).exists():
            return ""
        if name in ("clicked", "excluded_areas"):
            return str(len(value) or "")
        if name == "release_by_good":
            return str(self.fields[name].prepare_value(value))
        return "" if value is False and name != "use_table" else super().in_words(name)

    def sections(self) -> dict[str, list[tuple[BoundField, str]]]:
        """The visible fields in groups, each with the condition under which the page shows it."""
        groups: dict[str, list[tuple[BoundField, str]]] = {}
        section = "question"
        for field in self.visible_fields():
            section = SECTION_STARTS.get(field.name, section)
            deciding, values = SHOWN_WHEN.get(field.name, ("", ()))
            condition = "" if field.errors else " ".join([deciding, *values])
            groups.setdefault(section, []).append((field, condition))
        return groups

    def map_data(self) -> dict[str, Any]:
        sites = Site.objects.filter(city=self.city).values_list("location", flat=True)[:2000]
        points = [site.coords for site in sites]
        corners = []
        if not points and (loaded := open_roads(self.city)):
            nodes = loaded[1].network.nodes
            corners = [nodes.min(axis=0).tolist(), nodes.max(axis=0).tolist()]
        return {
            "depots": [{"name": one.name, "lon": one.lon, "lat": one.lat} for one in self.today],
            "sites": points,
            "extent": points or corners,
        }
