import numpy as np
import pytest
import shapely

from ierms_core.errors import Refusal
from planning.engine import grid, weights
from planning.engine.weights import Columns

NAN = np.nan


def table(**columns):
    count = len(next(iter(columns.values())))
    values = {title: np.array(cells, dtype=float) for title, cells in columns.items()}
    return Columns([f"Place {row + 1}" for row in range(count)], values)


def test_priority_follows_the_published_formula():
    columns = table(
        Fires=[3], rescue=[5], casualties=[7], property_losses=[11], public_services=[1]
    )
    assert weights.weighted_sum(columns, weights.PRIORITY) == [6 + 10 + 28 + 11 + 1]


def test_road_demand_follows_the_published_formula():
    columns = table(road_class=[2], mean_yearly_accidents=[400], interventions=[15])
    assert weights.weighted_sum(columns, weights.ROAD_DEMAND) == pytest.approx([2 + 2 + 3])


def test_a_term_needs_its_column_unless_its_coefficient_is_zero():
    columns = table(fires=[3])
    assert weights.weighted_sum(columns, {"fires": 5, "rescues": 0}) == [15]
    with pytest.raises(Refusal, match=r"no column “rescues”.*fires"):
        weights.weighted_sum(columns, weights.PRIORITY)


@pytest.mark.parametrize("cell", [NAN, -1, np.inf])
def test_an_unusable_cell_is_named(cell):
    with pytest.raises(Refusal, match="Place 2"):
        table(people=[4, cell]).complete("people")


def test_spill_risk_sums_over_goods_with_link_incidents_at_the_nearest_node():
    shapes = np.array(
        [shapely.Point(0, 0), shapely.Point(1000, 0), shapely.LineString([(0, 0), (625, 0)])]
    )
    columns = table(
        incidents_lpg=[0.1, NAN, 1],
        incidents_chlorine=[NAN, 0.2, 0],
        population=[100, 10, NAN],
        people_chlorine=[900, 50, NAN],
    )
    nodes, risk = weights.spill_risk(columns, shapes, {"Chlorine": 0.5}, default_release=0.1)
    assert nodes.tolist() == [True, True, False]
    # The first 500 of the link's 625 metres are nearer to the first node.
    assert risk == pytest.approx([(0.1 + 0.8) * 0.1 * 100, 0.2 * 0.1 * 10 + 0.2 * 0.5 * 50])


def test_a_release_probability_for_an_unknown_good_is_refused():
    columns = table(incidents_lpg=[1], people=[1])
    with pytest.raises(Refusal, match="incidents_lng"):
        weights.spill_risk(columns, np.array([shapely.Point(0, 0)]), {"lng": 0.1}, 0.1)


def test_a_grid_leaves_out_excluded_areas():
    points = grid.grid_points(shapely.box(0, 0, 300, 200), 100, shapely.box(100, 0, 200, 200))
    assert points.tolist() == [[50, 50], [250, 50], [50, 150], [250, 150]]


def test_gathering_keeps_the_weight_and_stands_on_a_real_point():
    points = np.array([[10.0, 10], [50, 50], [80, 80], [150, 10]])
    chosen, totals, counts = grid.gather(points, np.array([1, 2, 3, 4.0]), 100)
    assert (chosen.tolist(), totals.tolist(), counts.tolist()) == ([1, 3], [6, 4], [3, 1])


def test_the_suggested_spacing_is_coarse_enough():
    points = np.random.default_rng(0).random((5000, 2)) * 20_000
    assert 150 < grid.cell_of(points, grid.spacing_for(points, 400)).max() < 400
