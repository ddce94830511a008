import csv

import pytest

from hazard.engine.matching import Entry, Matcher, clean_cas
from hazard.engine.substance import CATEGORIES, SPECIAL_MARKS, Thresholds
from hazard.library import read_library
from ierms_core.errors import Refusal
from tests.hazard.engine.builders import LIBRARY
from tests.shared_data import shared_file

ROWS = read_library()
MATCHER = Matcher(
    Entry(r["name"], r["name"], r["cas"], tuple(r["synonyms"]), tuple(r["other_cas"].split()))
    for r in ROWS
)


def test_every_library_row_is_complete_and_found_by_each_of_its_names():
    assert len(ROWS) >= 150
    for row in ROWS:
        substance = LIBRARY[row["name"]]
        assert all(clean_cas(cas) == cas for cas in f"{row['cas']} {row['other_cas']}".split()), row
        assert set(substance.ratings) <= set(range(5)) and substance.thresholds, row
        assert set(row["categories"]) <= set(CATEGORIES), row
        assert set(substance.special) <= set(SPECIAL_MARKS), row
        for name in [row["name"], *row["synonyms"]]:
            assert MATCHER.match(name, row["cas"]) == row["name"]


@pytest.mark.parametrize("file", ["rmp_houston_ship_channel", "rmp_facility_chemicals"])
def test_the_library_covers_the_real_inventories(file):
    with shared_file(f"data/inventories/{file}.csv").open(encoding="utf-8-sig") as lines:
        names = {row["chemical"] for row in csv.DictReader(lines)}
    found = {name: MATCHER.match(name) for name in names}
    assert [name for name in names if found[name] is None] == []
    assert len(set(found.values())) == len(names)
    assert LIBRARY[found["Flammable Mixture"]].assumed


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("Phosgene", (0.3, 0.75)),
        ("Ammonia", (50, 200)),
        ("Diesel", (2500, 25000)),
        ("Pentane", (200, 500)),
    ],
)
def test_thresholds(name, limits):
    assert LIBRARY[name].thresholds == Thresholds(*limits)


@pytest.mark.parametrize(
    ("name", "cas", "meant"),
    [
        ("Propylene  [1-Propene]", "", "Propylene"),
        (" AMMONIA (anhydrous) ", "", "Ammonia"),
        ("Ammonia (conc 20% or greater)", "7664-41-7", "Ammonia solution"),
        ("hydrogen sulfide", "", "Hydrogen sulphide"),
        ("Liquefied natural gas (LNG)", "", "LNG"),
        ("Styrene (stabilised)", "", "Styrene"),
        ("Ethene", "", "Ethylene"),
        ("Tank 7 product", "0000071432", "Benzene"),
        ("", "74-82-8", "Methane"),
        ("7664-41-7", "", "Ammonia"),
        ("Naphtha", "64741-42-0", "Naphtha"),
        ("Molten sulfur", "7704-34-9", "Sulphur, molten"),
        ("Fuel oil #2", "", "Diesel"),
        ("NO2", "", "Nitrogen dioxide"),
        ("No. 2", "", None),
        ("Ammonia 5%", "7664-41-7", None),
        ("Ammonia [5% solution]", "", None),
        ("Ammonia (conc 2.0% or greater)", "", None),
        ("Ethane [Ethene]", "", None),
        ("Chlorene", "", None),
        ("", "", None),
    ],
)
def test_matches(name, cas, meant):
    assert MATCHER.match(name, cas) == meant


@pytest.mark.parametrize(
    ("name", "cas", "message"),
    [
        ("Benzene", "71-43-3", "check digit"),
        ("Ethanol", "67-56-1", "that of Methanol"),
        ("Benzene", "108-86-1", "has CAS number 71-43-2"),
    ],
)
def test_a_contradiction_is_refused(name, cas, message):
    with pytest.raises(Refusal, match=message):
        MATCHER.match(name, cas)


def test_near_matches_are_suggested():
    assert MATCHER.suggest("Chlorene")[0] == "Chlorine"
    assert MATCHER.suggest("Ammonia 5%")[0] == "Ammonia"
