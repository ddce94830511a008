import numpy as np
import pytest

from ierms_core.errors import Refusal
from planning.engine.forecast.cells import Grid, kernel_density
from planning.engine.forecast.demand import Incidents, cell_features, forecast
from planning.engine.forecast.periods import period_labels, period_of
from planning.engine.forecast.settlement import Buildings, settlement, site_capacity

NAN = np.nan
BUILDINGS = Buildings(
    points=np.array([(10, 10), (20, 20), (-10, 10), (-20, 20)]),
    footprints=np.array([900, 450, 900, 900]),
    floors=np.array([10, NAN, NAN, 4]),
    heights=np.array([NAN, NAN, 15, 20]),
    uses=np.array(["mixed", "", "industrial", "special"]),
)


def test_settlement_by_hand():
    built = settlement(Grid.around(BUILDINGS.points, 300), BUILDINGS)
    assert built.compactness == pytest.approx([0.35, 0.33])
    assert (built.land_use, built.height_class) == (["IS", "RC"], ["M", "LH"])


def test_capacity_at_the_breaks():
    compactness = np.array([0, 759.66, 759.67, 1699, 1700])
    assert site_capacity(compactness, (759.66, 1699), (10, 6, 3)).tolist() == [10, 10, 6, 6, 3]


def test_last_period_runs_past_midnight():
    assert period_of(np.array([0, 6, 7, 18, 19, 23]), [7, 19]).tolist() == [1, 1, 0, 0, 1, 1]
    assert period_labels([7, 19]) == ["07:00–19:00", "19:00–07:00"]


def test_density_adds_up_to_the_weights_and_ends_at_the_radius():
    points = np.array([(0.0, 0.0), (130, -70)])
    grid = Grid.around(points, 20).widened(500)
    density = kernel_density(grid.centres, points, np.array([1.0, 4.0]))
    assert density.sum() * 0.02**2 == pytest.approx(5, rel=1e-3)
    assert kernel_density(np.array([(-501.0, 0)]), points, np.ones(2)) == 0


def test_thinned_cells_stay_near_every_cell():
    grid = Grid.around(np.indices((30, 30)).reshape(2, -1).T * 100, 100)
    kept = grid.centres[grid.thinned(100)]
    assert 60 < len(kept) <= 100
    assert np.linalg.norm(grid.centres[:, None] - kept, axis=2).min(axis=1).max() < 300


def learn(count, vehicles, periods=1):
    random = np.random.default_rng(0)
    points = random.uniform(0, 3000, (count, 2))
    levels = np.where(points[:, 0] < 600, random.integers(1, 6, count), 1).astype(float)
    grid = Grid.around(points, 300)
    incidents = Incidents(points, np.zeros(count, int), levels, vehicles(levels, random)[:, None])
    features = cell_features(grid, settlement(grid, BUILDINGS), np.zeros(len(grid)))
    return grid, incidents, forecast(grid, features, incidents, periods)


def test_tree_finds_a_planted_rule():
    grid, incidents, found = learn(600, lambda levels, random: levels + 1)
    (fit,) = found.fits
    assert (fit.method, max(fit.importance, key=fit.importance.get)) == ("tree", "level")
    assert fit.tree_rmse < 0.1 < 0.9 < fit.mean_rmse
    worst = grid.highest(incidents.points, incidents.levels)
    assert found.demand[0, :, 0].tolist() == (worst + 1).tolist()


def test_noise_falls_back_on_the_mean():
    _, incidents, found = learn(600, lambda levels, random: random.poisson(2, len(levels)))
    (fit,) = found.fits
    assert fit.method == "mean"
    assert fit.tree_rmse > fit.mean_rmse == pytest.approx(incidents.vehicles.std(), rel=0.01)
    assert (found.expected == incidents.vehicles.mean()).all()


def test_thin_periods_use_a_mean_and_say_so():
    _, _, found = learn(20, lambda levels, random: np.arange(20) == 0, periods=2)
    assert [(fit.method, fit.tree_rmse) for fit in found.fits] == [("thin", None), ("day", None)]
    assert (found.demand == 1).all()


@pytest.mark.parametrize(("count", "message"), [(1, "One incident"), (9, "9 incidents")])
def test_too_few_incidents_are_refused(count, message):
    with pytest.raises(Refusal, match=message):
        learn(count, lambda levels, random: levels)
