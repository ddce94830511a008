import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazard.engine.explain import explain_index
from hazard.engine.index import burning_index, standing_index
from hazard.engine.site import Cluster, Site, Stock
from hazard.engine.substance import Substance, Thresholds
from hazard.engine.warnings import site_warnings
from hazard.engine.wind import Wind
from ierms_core.errors import Refusal
from tests.hazard.engine.builders import LIBRARY, site, square, stock
from tests.shared_data import shared_file

BREEZE = Wind(0, 8)
OFFSETS = {"centre": (0, 0), "downwind": (0, -150), "side": (150, 0), "upwind": (0, 150)}


def with_sheet_tier(row):
    """A substance whose thresholds put this stock in the tier that the sheet prints."""
    times = {1: (0.1, 0.5), 0.5: (0.5, 2), 0.25: (2, 4)}[row["sheet_tier_factor"]]
    return Substance(row["chemical"], named=Thresholds(*(row["tonnes"] * t for t in times)))


def with_true_thresholds(row):
    return LIBRARY[row["chemical"]]


def sheet_site(sheet, substance):
    def sheet_stock(row):
        ratings = {name: row[name] for name in ("health", "flammability", "instability")}
        return Stock(replace(substance(row), **ratings), row["tonnes"])

    clusters = [
        Cluster(
            number,
            row["name"],
            tuple(map(sheet_stock, row["stocks"])),
            row["headcount"],
            square(*OFFSETS[row["position"]], side=150),
        )
        for number, row in enumerate(sheet["clusters"])
    ]
    return Site(1, sheet["name"], square(), tuple(clusters))


@pytest.fixture(params=range(4))
def sheet(request):
    return json.loads(shared_file("reference/hazard-sheets.json").read_text())["sites"][
        request.param
    ]


def test_every_cell_of_the_published_sheets(sheet):
    index = burning_index(sheet_site(sheet, with_sheet_tier), 0, BREEZE)
    assert index.lhi == sheet["published_lhi"]
    assert {c.cluster.name: (c.position, c.location_factor, c.index) for c in index.clusters} == {
        c["name"]: (c["position"], c["location_factor"], c["index"]) for c in sheet["clusters"]
    }


def test_published_indices_hold_with_the_library_thresholds(sheet):
    index = burning_index(sheet_site(sheet, with_true_thresholds), 0, BREEZE)
    assert index.lhi == sheet["published_lhi"]


@pytest.mark.parametrize(
    ("name", "tonnes", "factor"),
    [
        ("Chlorine", 0, 0),
        ("Chlorine", 9.999, 0.25),
        ("Chlorine", 10, 0.5),
        ("Chlorine", 24.999, 0.5),
        ("Chlorine", 25, 1),
        ("Methyl isocyanate", 0.149, 0.25),
        ("Methyl isocyanate", 0.15, 1),
        ("Methanol", 499, 0.25),  # Its category H2 alone would make this upper tier.
        ("Acrylonitrile", 200, 1),  # H2 is lower than its P5c and E2.
        ("Sodium hydroxide", 1e6, 0.25),
    ],
)
def test_tier_factors(name, tonnes, factor):
    assert LIBRARY[name].tier_factor(tonnes) == factor


def test_stocks_add_up_to_a_threshold_despite_float_error():
    assert sum([0.1] * 100) < 10
    assert standing_index(site(1, stocks=[stock("Chlorine", 0.1)] * 100)).lhi == 2


def test_an_unrated_chemical_makes_a_lower_bound():
    stocks = [Stock(Substance("Brew"), 5), Stock(Substance("Gone"), 0), stock("Propane", 1)]
    index = standing_index(site(1, stocks=stocks))
    assert (index.lhi, index.lower_bound, index.unrated) == (1.5, True, ("Brew",))
    assert "lower bound: there are no ratings for Brew" in " ".join(explain_index(index, BREEZE))


def test_missing_thresholds_count_as_upper_tier_and_are_marked():
    index = standing_index(site(1, stocks=[Stock(Substance("Brew", 1, 2, 3), 0.001)]))
    assert index.lhi == 6
    assert [(w.kind, w.chemicals) for w in site_warnings(index)] == [("no-thresholds", ("Brew",))]


def test_an_assessed_index_stands_in_and_is_questioned_when_low():
    index = standing_index(site(1, stocks=[stock("Ethylene", 500)], assessed_lhi=3))
    assert (index.lhi, index.computed, index.assessed) == (3, 8, True)
    assert [warning.kind for warning in site_warnings(index)] == ["assessed-low"]


def test_water_reactive_and_oxidising_stocks_are_warned_of():
    index = standing_index(
        site(1, stocks=[stock("Oleum", 1), stock("Oxygen", 1), stock("Sodium", 0)])
    )
    assert [str(warning) for warning in site_warnings(index)] == [
        "Water-reactive stock: Oleum",
        "Oxidising stock: Oxygen",
    ]


def test_the_explanation_gives_every_factor():
    empty = Cluster(1, "Yard", (), 0, square(0, 0, 100))
    tanks = Cluster(2, "Tanks", (stock("Propane", 60),), 3, square(100, 0, 100))
    index = burning_index(Site(1, "Plant", square(), (empty, tanks)), 1, BREEZE)
    assert explain_index(index, BREEZE) == [
        "Propane in Tanks scores highest: (health 2 + flammability 4 + instability 0) × tier factor"
        " 0.5 × location factor 0.52 = 1.56. Its stock is 60 t: at or above the lower threshold of"
        " 50 t.",
        "It lies to the side from the fire in Yard: wind factor 0.65 (Beaufort force 3) × 0.8 for"
        " a headcount of 3.",
    ]


@pytest.mark.parametrize("tonnes", [-1, float("nan"), float("inf")])
def test_impossible_tonnes_are_refused(tonnes):
    with pytest.raises(Refusal, match="Propane"):
        stock("Propane", tonnes)


STOCKS = st.lists(st.builds(stock, st.sampled_from(sorted(LIBRARY)), st.floats(0, 300)), max_size=3)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(STOCKS, st.none() | st.integers(0, 9)), min_size=1, max_size=5),
    st.builds(Wind, st.none() | st.floats(0, 360), st.none() | st.floats(0, 80)),
)
def test_the_standing_index_is_the_worst_of_all_fires(parts, wind):
    clusters = tuple(
        Cluster(n, str(n), tuple(stocks), people, square(n % 2 * 100, n // 2 * 100, 100))
        for n, (stocks, people) in enumerate(parts)
    )
    plant = Site(1, "Plant", square(), clusters)
    worst = max(burning_index(plant, cluster.id, wind).lhi for cluster in clusters)
    assert 0 <= worst == standing_index(plant).lhi <= 12
