"""Vehicles needed per incident in each cell: a CART regression tree per period and type.

Each incident is one sample, however many rows it had in its file, so no incident is ever on both
sides of a cross-validation fold.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

from .cells import Grid
from .settlement import Settlement

FOLDS = 10
FEWEST_INCIDENTS = FOLDS
FEWEST_FOR_A_TREE = 50
# A tree has to beat the mean by more than the luck of the folds.
MARGIN = 0.01


@dataclass(frozen=True, eq=False)
class Incidents:
    points: np.ndarray  # metres
    periods: np.ndarray
    levels: np.ndarray  # NaN where unknown
    vehicles: np.ndarray  # [incident][type]


@dataclass(frozen=True)
class Fit:
    """`method` is tree, mean (the tree did no better), thin (too few incidents for a tree) or
    day (too few in the period, so the whole day's mean).
    """

    period: int
    vehicle_type: int
    incidents: int
    method: str
    mean: float
    tree_rmse: float | None = None
    mean_rmse: float | None = None
    importance: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Forecast:
    expected: np.ndarray  # [period][cell][type], vehicles per incident
    fits: tuple[Fit, ...]
    features: tuple[str, ...]

    @property
    def demand(self) -> np.ndarray:
        """Whole vehicles: the nearest number, but one wherever the type is needed at all."""
        return np.maximum(np.floor(self.expected + 0.5), self.expected > 0).astype(np.int64)

    def pooled_rmse(self, vehicle_type: int) -> tuple[float, float] | None:
        """The tree's and the mean's RMSE over the incidents of all periods that had a tree."""
        fits = [f for f in self.fits if f.vehicle_type == vehicle_type and f.tree_rmse is not None]
        if not fits:
            return None
        errors = np.array([(fit.tree_rmse, fit.mean_rmse) for fit in fits])
        tree, mean = np.average(errors**2, axis=0, weights=[fit.incidents for fit in fits]) ** 0.5
        return float(tree), float(mean)


def check_enough(incidents: int) -> None:
    if incidents == 0:
        raise Refusal(_("There is no incident history to learn from. Import some first."))
    if incidents == 1:
        raise Refusal(
            _("One incident is too few to forecast from. At least %(fewest)s are needed.")
            % {"fewest": FEWEST_INCIDENTS}
        )
    if incidents < FEWEST_INCIDENTS:
        raise Refusal(
            _("%(count)s incidents are too few to forecast from. At least %(fewest)s are needed.")
            % {"count": incidents, "fewest": FEWEST_INCIDENTS}
        )


def cell_features(grid: Grid, built: Settlement, population: np.ndarray) -> dict[str, np.ndarray]:
    """A name's part before a colon is the feature that its importance counts towards."""
    features = {"population": population, "compactness": built.compactness}
    features |= {f"{name}_buildings": counts for name, counts in built.counts.items()}
    for name, classes in (("land_use", built.land_use), ("height_class", built.height_class)):
        features |= {f"{name}:{value}": np.equal(classes, value) for value in sorted(set(classes))}
    return features | {"position:east": grid.centres[:, 0], "position:north": grid.centres[:, 1]}


def forecast(
    grid: Grid, features: dict[str, np.ndarray], incidents: Incidents, periods: int
) -> Forecast:
    """A cell is forecast at the highest level it has seen, or else at the usual level."""
    check_enough(len(incidents.points))
    cells = grid.cell_of(incidents.points)
    columns = {name: (values[cells], values) for name, values in features.items()}
    if not np.isnan(incidents.levels).all():
        usual = np.nanmedian(incidents.levels)
        worst = grid.highest(incidents.points, incidents.levels)
        columns["level"] = (incidents.levels, np.nan_to_num(worst, nan=usual))
    columns = {name: pair for name, pair in columns.items() if len(np.unique(pair[0])) > 1}
    names = [name.partition(":")[0] for name in columns]
    samples = np.array([pair[0] for pair in columns.values()], float).reshape(-1, len(cells)).T
    targets = np.array([pair[1] for pair in columns.values()], float).reshape(-1, len(grid)).T
    expected, fits = np.zeros((periods, len(grid), incidents.vehicles.shape[1])), []
    for period, vehicle_type in np.ndindex(periods, incidents.vehicles.shape[1]):
        chosen = incidents.periods == period
        sent, count = incidents.vehicles[:, vehicle_type], int(chosen.sum())
        if count < FEWEST_INCIDENTS:
            fit = Fit(period, vehicle_type, count, "day", float(sent.mean()))
            values = np.array(fit.mean)
        else:
            blank = Fit(period, vehicle_type, count, "thin", float(sent[chosen].mean()))
            fit, values = _learn(blank, names, samples[chosen], sent[chosen], targets)
        expected[period, :, vehicle_type] = values
        fits.append(fit)
    return Forecast(expected, tuple(fits), tuple(dict.fromkeys(names)))


def _learn(
    fit: Fit, names: list[str], samples: np.ndarray, sent: np.ndarray, targets: np.ndarray
) -> tuple[Fit, np.ndarray]:
    from sklearn.model_selection import KFold
    from sklearn.tree import DecisionTreeRegressor

    if not names:
        samples = np.zeros((len(sent), 1))
    tree = DecisionTreeRegressor(
        max_depth=6, min_samples_leaf=max(5, len(sent) // 100), random_state=0
    )
    by_tree, by_mean = np.empty(len(sent)), np.empty(len(sent))
    for train, test in KFold(FOLDS, shuffle=True, random_state=0).split(samples):
        by_mean[test] = sent[train].mean()
        by_tree[test] = tree.fit(samples[train], sent[train]).predict(samples[test])
    fit = replace(fit, mean_rmse=(mean_rmse := _rmse(by_mean, sent)))
    if len(sent) < FEWEST_FOR_A_TREE:
        return fit, np.array(fit.mean)
    tree_rmse = _rmse(by_tree, sent)
    importance: dict[str, float] = {}
    for name, share in zip(names, tree.fit(samples, sent).feature_importances_, strict=False):
        importance[name] = importance.get(name, 0.0) + float(share)
    fit = replace(fit, tree_rmse=tree_rmse, importance=importance)
    if tree_rmse < mean_rmse * (1 - MARGIN):
        return replace(fit, method="tree"), tree.predict(targets)
    return replace(fit, method="mean"), np.array(fit.mean)


def _rmse(predicted: np.ndarray, actual: np.ndarray) -> float:
    return float(np.sqrt(np.mean((predicted - actual) ** 2)))
