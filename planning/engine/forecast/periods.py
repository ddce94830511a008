"""Periods of the day, and calls counted by hour and weekday."""

import numpy as np


def period_of(hours: np.ndarray, starts: list[int]) -> np.ndarray:
    """The period of each local hour. Hours before the first start belong to the last period."""
    return (np.searchsorted(starts, hours, side="right") - 1) % len(starts)


def period_labels(starts: list[int]) -> list[str]:
    ends = [*starts[1:], starts[0] or 24]
    return [f"{start:02}:00–{end:02}:00" for start, end in zip(starts, ends, strict=True)]


def calls_by_weekday_and_hour(weekdays: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """[weekday][hour], from Monday."""
    return np.bincount(weekdays * 24 + hours, minlength=7 * 24).reshape(7, 24)
