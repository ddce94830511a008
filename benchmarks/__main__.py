"""`python -m benchmarks [NAME...]`: run benchmarks, one process each, and print one table."""

import argparse
import importlib
import os
import platform
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

from benchmarks.harness import Row, Unavailable, duration, log, timed

VERDICTS = {True: "yes", False: "**no**", None: ""}


def available() -> list[str]:
    paths = Path(__file__).parent.glob("bench_*.py")
    return sorted(path.stem.removeprefix("bench_") for path in paths)


def collect(name: str) -> list[Row]:
    """A benchmark's rows. One that breaks keeps those that it had and adds a failed one."""
    os.dup2(2, 1)  # Whatever a library prints must stay out of the table.
    rows = []
    try:
        for row in importlib.import_module(f"benchmarks.bench_{name}").run():
            log(line(row))
            rows.append(row)
    except Unavailable as reason:
        rows.append(Row(name, f"not run: {reason}"))
    except Exception as error:
        traceback.print_exc()
        rows.append(Row(name, f"failed: {error!r}", met=False))
    return rows


def measure(name: str) -> list[Row]:
    # Imported by name: a spawned process cannot look a function up in a package's __main__.
    runner = importlib.import_module("benchmarks.__main__")
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(runner.collect, name).result()


def line(row: Row) -> str:
    cells = (row.work, row.ours, row.peer, row.figure, row.target, VERDICTS[row.met])
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (text.split(":")[1].strip() for text in lines if text.startswith("model name"))
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{next(models, platform.machine())}, {os.cpu_count()} cores, {gigabytes:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}, OR-Tools {version('ortools')}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run bench", description="Measure IERMS and its peers.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(available()))
    names = parser.parse_args().names or available()
    if unknown := sorted(set(names) - set(available())):
        parser.error(f"no benchmark {', '.join(unknown)}; choose from {', '.join(available())}")
    rows: list[Row] = []
    for name in names:
        measured, seconds = timed(measure, name)
        log(f"{name} took {duration(seconds)}")
        rows += measured
    print(f"Hardware: {hardware()}\n")
    print("| Work | IERMS | Peer | Figure | Target | Met |\n|---|---|---|---|---|---|")
    print("\n".join(line(row) for row in rows))
    return 1 if any(row.met is False for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
