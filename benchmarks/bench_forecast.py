"""The cross-validated error of the demand forecast on two cities' own files."""

from collections.abc import Iterator

from benchmarks.database import embedded_database
from benchmarks.harness import Row, shared_file

FILES = {"San Francisco": "sf_calls_2020-04.csv", "Toronto": "toronto_fires.csv"}


def run() -> Iterator[Row]:
    with embedded_database():
        from ierms_core.imports.service import import_file
        from ierms_core.roles import COMMAND_LINE
        from ierms_core.services.cities import create_city
        from planning.services import survey, vehicle_demand
        from planning.services.history import load_history

        starts = survey.parse_periods(survey.DEFAULT_PERIODS)
        for name, file in FILES.items():
            city, path = create_city(COMMAND_LINE, name), shared_file(f"data/incidents/{file}")
            import_file(COMMAND_LINE, city, "history", path, {"times": "local"})
            history = load_history(city)
            sent = vehicle_demand.vehicles_sent(history, vehicle_demand.DEFAULT_CREW)
            grid = survey.Survey(history, survey.DEFAULT_CELL_METRES)
            forecast = vehicle_demand.forecast_demand(grid, sent, starts)
            for index, kind in enumerate(sent.types):
                tree, mean = forecast.pooled_rmse(index) or (float("nan"),) * 2
                used = sum(f.method == "tree" for f in forecast.fits if f.vehicle_type == index)
                yield Row(
                    f"10-fold RMSE, {name}, {kind}",
                    f"{tree:.3f} (tree)",
                    f"{mean:.3f} (mean)",
                    f"tree used in {used} of {len(starts)} periods",
                )
