"""Every model by enumeration, in plain Python, from the wording of its question."""

import math
import random
from itertools import combinations

import numpy as np

MAXIMISED = ("max-cover", "backup-cover", "expected-cover")
COUNTED = ("set-cover", "goal-cover")


def score(case, plan):
    """The plan's goals in order, all to be minimised, or None if it breaks a rule."""
    model, limit, weights = case["model"], case.get("limit"), case["weights"]
    nearest = [min((row[site] for site in plan), default=math.inf) for row in case["costs"]]
    for name in ("mandatory_limit", "secondary_limit"):
        if case.get(name) is not None and max(nearest) > case[name]:
            return None
    if model == "center":
        return None if math.inf in nearest else (max(nearest),)
    if limit is None:
        pairs = zip(weights, nearest, strict=True)
        return None if math.inf in nearest else (0, sum(weight * cost for weight, cost in pairs))
    near = [sum(row[site] <= limit for site in plan) for row in case["costs"]]
    if model in ("set-cover", "backup-cover") and 0 in near:
        return None
    points = list(zip(weights, nearest, near, strict=True))
    return {
        "set-cover": lambda: (len(plan),),
        "goal-cover": lambda: (sum(weight for weight, _, n in points if not n), len(plan)),
        "max-cover": lambda: (-sum(weight for weight, _, n in points if n),),
        "backup-cover": lambda: (-sum(weight for weight, _, n in points if n > 1),),
        "expected-cover": lambda: (-sum(w * (1 - case["busy"] ** n) for w, _, n in points),),
        "median": lambda: (near.count(0), sum(weight * cost for weight, cost, n in points if n)),
    }[model]()


def best_score(case):
    required = case.get("required", [])
    sites = range(len(case["costs"][0]))
    free = [site for site in sites if site not in [*required, *case.get("forbidden", [])]]
    if case["model"] in COUNTED:
        sizes = range(len(free) + 1)
    elif case["stations"] < len(required):
        return None
    else:
        sizes = [min(case["stations"] - len(required), len(free))]
    best, with_all = None, score(case, [*required, *free])
    for size in sizes:
        scores = [best, *(score(case, [*required, *more]) for more in combinations(free, size))]
        best = min((found for found in scores if found is not None), default=None)
        # More stations help no further once a plan does as well as all of them together.
        if with_all is None or (best and best[:-1] == with_all[:-1]):
            break
    return best


def objective_of(case, goals):
    return -goals[-1] if case["model"] in MAXIMISED else goals[-1]


def awkward_case(model, seed):
    """Tiny, with missing roads, zero weights, ties at the limit and any required sites."""
    draw = random.Random(f"{model} {seed}")
    points, sites = draw.randint(1, 9), draw.randint(1, 7)
    unit, gaps = draw.choice([1, 1, 0.1, math.pi, 1e6, 1e-7]), draw.choice([0, 0, 0.2, 0.6])
    kinds = [[1], [0, 1, 2, 7], [0, 0.1, 0.25, 1 / 3], [1e-6, 3e-6], [1, 10**9], [0]]
    kind = draw.choice(kinds)
    case = {
        "model": model,
        "costs": [
            [math.inf if draw.random() < gaps else draw.randint(0, 9) * unit for _ in range(sites)]
            for _ in range(points)
        ],
        "weights": [draw.choice(kind) for _ in range(points)],
        "stations": draw.choice([0, 1, 2, 2, 2, 3, 3, 3, 4, 8]),
        "limit": draw.randint(0, 7) * unit,
        "required": [site for site in range(sites) if draw.random() < (0.1 if site else 0.3)],
    }
    others = [site for site in range(sites) if site not in case["required"]]
    case["forbidden"] = [site for site in others if draw.random() < 0.1]
    if draw.random() < 0.3:
        case["mandatory_limit"] = draw.randint(4, 9) * unit
    if model == "expected-cover":
        case["busy"] = draw.choice([0, 0.3, 0.5, 0.99])
    if model == "median" and draw.random() < 0.4:
        del case["limit"]
    elif model == "median" and draw.random() < 0.3:
        case["secondary_limit"] = case["limit"] * 2.5
    return case


def knotty_case(model, seed):
    """Costs with no geometry behind them, which greedy plans and linear bounds get wrong."""
    draw = np.random.default_rng(seed)
    costs, weights = draw.uniform(0, 100, (30, 12)), draw.uniform(0, 5, 30)
    if seed % 2:
        costs, weights = costs.round(), weights.round()
    case = {"model": model, "costs": costs.tolist(), "weights": weights.tolist(), "stations": 4}
    case["limit"] = {"backup-cover": 52, "set-cover": 40}.get(model, 28)
    if seed % 3 == 0:
        case |= {"required": [0], "stations": 5}
    if seed % 5 == 0:
        case["mandatory_limit"] = 55
    if model == "expected-cover":
        case["busy"] = 0.2
    if model == "median" and seed % 4 < 2:
        del case["limit"]
    return case
