import contextlib
import math
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ierms_core import units
from ierms_core.errors import Refusal
from ierms_core.files.cas import parse_cas
from ierms_core.files.cleaning import guarded, text_of
from ierms_core.files.dates import parse_datetime
from ierms_core.files.numbers import parse_number
from ierms_core.files.positions import parse_position
from ierms_core.files.write_tables import number_text

quick = settings(derandomize=True, max_examples=200, deadline=None, database=None)


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("lb", "kg", 0.45359237),
        ("gal", "l", 3.785411784),
        ("bbl", "m3", 0.158987294928),
        ("h", "min", 60),
    ],
)
def test_units_have_their_legal_sizes(source, target, factor):
    ratio = units.unit_named(source).size / units.unit_named(target).size
    assert ratio == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    ["1234567.5", "1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5", "12,34,567.5",
     "١٬٢٣٤٬٥٦٧٫٥", "１２３４５６７.５", "1.2345675E+06"],
)  # fmt: skip
def test_numbers(text):
    assert parse_number(text) == 1234567.5


@pytest.mark.parametrize(
    "text",
    ["25.5, -51.25", "(25.5,-51.25)", "25,5; -51,25", "25,5 -51,25", "25.5N 51.25W", "W51.25 N25.5",
     "25°30′00″N 51°15′00″W", "25 30 N, 51 15 W", "lat: 25.5 lon: -51.25", "POINT(-51.25 25.5)",
     "{u'type': u'Point', u'coordinates': (-51.25, 25.5)}"],
)  # fmt: skip
def test_positions(text):
    assert parse_position(text).coords[0] == (-51.25, 25.5)


@pytest.mark.parametrize("text", ["25,9", "25 30 51 15", "25°70'N 51°E", "25N 51N", "Gate 4"])
def test_what_is_not_a_position(text):
    with pytest.raises(Refusal):
        parse_position(text)


@pytest.mark.parametrize(
    "text",
    ["2024-01-31 18:00", "31/01/2024 18:00", "1/31/24 6:00 PM", "31.01.2024 18:00:00", 45322.75,
     "Wed, 31 Jan 2024 18:00", "January 31st, 2024 at 6:00pm", "20240131180000",
     "٣١/٠١/٢٠٢٤ ٦:٠٠ م"],
)  # fmt: skip
def test_dates(text):
    assert parse_datetime(text).isoformat() == "2024-01-31T18:00:00"


@pytest.mark.parametrize("text", ["2024-01-31T18:00:00Z", "2024-01-31 23:30+0530", "1706724000000"])
def test_dates_with_an_offset(text):
    assert parse_datetime(text).timestamp() == 1706724000


@pytest.mark.parametrize(
    "cell",
    ["75014", 75014.0, "000075-01-4", "75-1-4", "75–01–4", date(1975, 1, 4), "1/4/1975", 27398],
)
def test_cas_numbers(cell):
    assert parse_cas(cell) == "75-01-4"


@quick
@given(st.text("0123456789.,-+ eE°'\"NSW/:(){}t٫٣²½", max_size=14) | st.text(max_size=20))
def test_any_text_gives_a_value_or_a_refusal(text):
    for parse in (parse_position, parse_datetime, parse_cas):
        with contextlib.suppress(Refusal):
            parse(text)
    with contextlib.suppress(Refusal):
        assert math.isfinite(parse_number(text))


@quick
@given(st.floats(0, 1e12) | st.integers(0, 10**6).map(lambda n: n / 1000))
def test_a_written_number_is_never_ambiguous(value):
    assert parse_number(number_text(value), trust_point=False) == value


@quick
@given(st.text("'=+-@a1", max_size=5), st.booleans())
def test_guarded_text_reads_back(text, typed_cells):
    written = guarded(text, typed_cells)
    assert text_of(written) == text
    assert typed_cells or not written.startswith(tuple("=+-@"))
