"""The median model on pmed1 to pmed15, beside spopt."""

from collections.abc import Iterator

from benchmarks.harness import Row, shared_file
from benchmarks.station_cases import read_pmed
from benchmarks.station_races import race, summary


def run() -> Iterator[Row]:
    races = {}
    for number in range(1, 16):
        name = f"pmed{number}"
        races[number] = race(name, read_pmed(shared_file(f"data/orlib/{name}.txt")))
        if number in (1, 6, 11, 15):
            yield summary(f"Median, {name}, proven", [races[number]], target=20)
    yield summary("Median, pmed1 to 15, proven", list(races.values()), target=50)
