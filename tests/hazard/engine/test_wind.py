import math

import pytest

from hazard.engine.wind import Position, Wind, beaufort
from ierms_core.errors import Refusal


@pytest.mark.parametrize(
    ("knots", "force"),
    [(0, 0), (0.4, 0), (0.5, 1), (3, 1), (3.5, 2), (10, 3), (11, 4), (63, 11), (64, 12), (200, 12)],
)
def test_beaufort_force_is_by_whole_knots(knots, force):
    assert beaufort(knots) == force


@pytest.mark.parametrize(
    ("bearing", "position"),
    [
        (180, "downwind"),
        (112.5, "downwind"),
        (247.5, "downwind"),
        (112, "side"),
        (68, "side"),
        (270, "side"),
        (67.5, "upwind"),
        (292.5, "upwind"),
        (0, "upwind"),
    ],
)
def test_positions_in_a_north_wind(bearing, position):
    assert Wind(0, 8).position(bearing) == Wind(360, 8).position(bearing) == position


@pytest.mark.parametrize("wind", [Wind(None, 9), Wind(0, 0), Wind()])
def test_without_a_direction_everything_is_downwind(wind):
    assert {wind.position(bearing) for bearing in range(0, 360, 30)} == {Position.DOWNWIND}


@pytest.mark.parametrize(
    ("knots", "factors"),
    [
        (0, [1, 0.75, 0.5, 0.1]),
        (8, [1, 0.9, 0.65, 0.25]),
        (50, [1, 1, 1, 0.6]),
        (None, [1, 1, 1, 0.7]),
    ],
)
def test_factors(knots, factors):
    assert [Wind(0, knots).factor(position) for position in Position] == factors


@pytest.mark.parametrize(
    "wind", [(361, 1), (-1, 1), (math.nan, 1), (0, -1), (0, math.inf), (0, math.nan)]
)
def test_an_impossible_wind_is_refused(wind):
    with pytest.raises(Refusal, match="wind"):
        Wind(*wind)
