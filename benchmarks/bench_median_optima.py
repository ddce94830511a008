"""Every OR-Library p-median file against its published optimum."""

from collections.abc import Iterator

from benchmarks.harness import Row, duration, log, shared_file, timed
from benchmarks.station_cases import published_optima, read_pmed
from planning.engine.stations.solve import solve

SECONDS = 60
SEEDS = (1, 2, 3)


def run() -> Iterator[Row]:
    folder = shared_file("data/orlib")
    slowest, missed = {}, []
    for name, optimum in published_optima(folder / "pmedopt.txt").items():
        if not (folder / f"{name}.txt").exists():
            continue
        problem = read_pmed(folder / f"{name}.txt")
        runs = [timed(solve, problem, SECONDS, seed) for seed in SEEDS]
        slowest[name] = max(seconds for _result, seconds in runs)
        if any((result.status, result.objective) != ("optimal", optimum) for result, _ in runs):
            missed.append(name)
        log(f"{name}: {duration(slowest[name])}")
    worst = max(slowest, key=slowest.__getitem__)
    yield Row(
        f"Median, {len(slowest)} pmed files, {len(SEEDS)} seeds each",
        ours=f"slowest {duration(slowest[worst])} ({worst})",
        peer="the published optima",
        figure=f"not proven equal: {', '.join(missed)}" if missed else "all equal and proven",
        target=f"all proven, each within {SECONDS} s",
        met=not missed and slowest[worst] <= SECONDS,
    )
