import csv
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazard.engine.wind_text import parse_wind, read_wind
from ierms_core.errors import Refusal
from tests.shared_data import shared_file


@pytest.mark.parametrize(
    ("text", "degrees", "knots", "gust"),
    [
        ("360/8kt", 0, 8, None),
        ("000/8 KT", 0, 8, None),
        ("N 15 km/h", 0, 8.1, None),
        ("NW 4 m/s", 315, 7.8, None),
        ("S 4,5 m/s", 180, 8.7, None),
        ("270 10mph", 270, 8.7, None),
        ("270º @ 10 knots", 270, 10, None),
        ("٢٧٠/١٠kt", 270, 10, None),
        ("Wind from the north-north-east at 12 kts.", 22.5, 12, None),
        ("south westerly force 5", 225, 19, None),
        ("12 kt from 90", 90, 12, None),
        ("20 kph ESE", 112.5, 10.8, None),
        ("force 3", None, 8.5, None),
        ("W 4 bft", 270, 13.5, None),
        ("calm", None, 0, None),
        ("variable", None, None, None),
        ("VRB 3 kt", None, 3, None),
        ("unknown", None, None, None),
        ("NE", 45, None, None),
        ("120°", 120, None, None),
        ("360/8G20kt", 0, 8, 20),
        ("N 10 m/s, gusting 15", 0, 19.4, 29.2),
        ("N 10 kt gusts to 37 km/h", 0, 10, 20),
        ("VRB09G23KT", None, 9, 23),
        ("34002MPS", 340, 3.9, None),
        ("00000KT", None, 0, None),
        ("23005kt 210V320", 230, 5, None),
        ("METAR COR OTHH 231100Z 33012KT CAVOK 33/18 Q1012 BECMG 09020KT=", 330, 12, None),
        ("2022/10/23 11:00\nOTHH 231100Z AUTO 36018KMH 9999", 0, 9.7, None),
    ],
)
def test_reads(text, degrees, knots, gust):
    report = read_wind(text)
    found = (report.wind.from_degrees, report.wind.knots, report.gust_knots)
    assert found == pytest.approx((degrees, knots, gust), abs=0.06)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("360/8", "no unit"),
        ("NW 15", "no unit"),
        ("270", "no unit"),
        ("", "cannot be read"),
        ("10-15 kt", "cannot be read"),
        ("10 to 15 kt", "cannot be read"),
        ("N -5 kt", "cannot be read"),
        ("90,10 kt", "cannot be read"),
        ("0105kt", "cannot be read"),
        ("towards south 8 kt", "cannot be read"),
        ("N 8 kt S", "cannot be read"),
        ("N 8 kt 20 km/h", "cannot be read"),
        ("N nan kt", "cannot be read"),
        ("N 1e2 kt", "cannot be read"),
        ("force 3.5", "cannot be read"),
        ("force 13", "force 12"),
        ("400/8kt", "0 to 360"),
        ("N 900 kt", "0 to 200"),
        ("N 20 kt gusting 5", "slower"),
        ("99910KT", "not valid"),
        ("/////KT", "no wind"),
        ("///07KT", "no direction"),
        ("HSPN 231100Z 04014 9999 SCT030", "no unit"),
        ("OTHH 231100Z 9999 FEW030 Q1012 TEMPO 09020KT", "no wind"),
        ("LICZ 231055Z /////KT CAVOK RMK WIND THR28 29005KT", "no wind"),
        ("OTHH 231100Z NIL", "no wind"),
        ("OTHH 329900Z 33012KT", "does not exist"),
        ("TAF OTHH 231100Z 33012KT", "one METAR"),
        ("OTHH 231100Z 33012KT\nOTBD 231100Z 09005KT", "one METAR"),
    ],
)
def test_refuses(text, cause):
    with pytest.raises(Refusal, match=cause):
        parse_wind(text)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*"0159 /,.-°gNWf", "kt", "m/s", "MPS", "VRB", "OTHH 231100Z "])))
def test_any_text_gives_a_possible_wind_or_a_refusal(parts):
    try:
        wind = parse_wind("".join(parts))
    except Refusal:
        return
    assert 0 <= (wind.from_degrees or 0) < 360 and 0 <= (wind.knots or 0) <= 200


@pytest.mark.parametrize(
    ("stamp", "now", "observed"),
    [
        ("312350Z", (2027, 1, 1, 0, 5), (2026, 12, 31, 23, 50)),
        ("010002Z", (2026, 2, 28, 23, 59), (2026, 3, 1, 0, 2)),
        ("311200Z", (2026, 3, 5, 0, 0), (2026, 1, 31, 12, 0)),
        ("282300Z", (2026, 3, 1, 0, 0), (2026, 2, 28, 23, 0)),
    ],
)
def test_observation_time_across_the_end_of_a_month(stamp, now, observed):
    report = read_wind(f"OTHH {stamp} 33012KT")
    assert report.observed_at(datetime(*now, tzinfo=UTC)) == datetime(*observed, tzinfo=UTC)


def test_every_real_report_gives_the_wind_that_noaa_decoded_or_a_refusal():
    with shared_file("data/weather/metars_2022-10-23.csv").open() as file:
        rows = list(csv.DictReader(file))
    now = datetime(2022, 10, 23, 12, tzinfo=UTC)
    refused = []
    for row in rows:
        try:
            report = read_wind(row["raw_text"])
        except Refusal:
            refused.append(row)
            continue
        degrees, gust = int(row["wind_dir_degrees"]), row["wind_gust_kt"]
        # NOAA writes 0 for a variable or calm wind.
        assert report.wind.from_degrees == (degrees % 360 if degrees else None), row["raw_text"]
        assert round(report.wind.knots) == int(row["wind_speed_kt"]), row["raw_text"]
        assert round(report.gust_knots or 0) == int(gust or 0), row["raw_text"]
        assert report.observed_at(now) == datetime.fromisoformat(row["observation_time"])
    assert len(rows) == 4911
    # Of the winds that NOAA decoded, only those with no unit or a garbled group are refused.
    for row in refused:
        well_formed = re.search(r" (\d{3}|VRB)\d\d(G\d\d)?(KT|MPS) ", row["raw_text"])
        assert not (row["wind_speed_kt"] and well_formed), row["raw_text"]
