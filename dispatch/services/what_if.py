"""Dispatches that store nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dispatch.engine.policies import policy_named
from dispatch.engine.problem import Problem
from dispatch.engine.result import Result
from dispatch.services.fleet_state import Fleet, whole_fleet
from dispatch.services.plans import describe, summary
from dispatch.services.problems import Scene, live_scene, scene_for
from dispatch.services.situation import Fire, Situation, situation_for
from hazard.engine.wind import Wind
from hazard.services.wind import current_wind
from ierms_core.models import City


@dataclass(frozen=True)
class Outcome:
    scene: Scene
    result: Result

    @property
    def situation(self) -> Situation:
        return self.scene.situation

    @property
    def problem(self) -> Problem:
        return self.scene.problem

    @cached_property
    def plan(self) -> dict[str, Any]:
        return describe(self.scene, self.result)


def solve_scene(scene: Scene, policy: str | None = None, seconds: float | None = None) -> Outcome:
    from dispatch.engine.solve import solve

    city = scene.city
    return Outcome(
        scene, solve(scene.problem, policy or city.policy, seconds or city.solve_seconds)
    )


def what_if(
    city: City,
    fires: Sequence[Fire],
    wind: Wind | None = None,
    policy: str | None = None,
    fleet: Fleet | None = None,
) -> Outcome:
    """These fires alone, against the whole fleet at home."""
    situation = situation_for(city, fires, wind or current_wind(city))
    return solve_scene(scene_for(city, situation, fleet or whole_fleet(city)), policy)


def what_if_now(city: City, wind: Wind | None = None, policy: str | None = None) -> Outcome:
    """The open incidents and the vehicles as they are, in another wind or under another policy."""
    return solve_scene(live_scene(city, wind), policy)


def compare(city: City, policies: Sequence[str]) -> list[dict[str, Any]]:
    names = list(dict.fromkeys(policy_named(name).name for name in policies))
    scene = live_scene(city)
    seconds = 2 * city.solve_seconds / max(len(names), 2)
    return [summary(scene, solve_scene(scene, name, seconds).result) for name in names]
