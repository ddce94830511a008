import pytest

from dispatch.engine.problem_file import solve_document
from tests.dispatch.engine.cases import reference

EXPECTED = reference("case-study.expected")
GRID = reference("grid-city")


@pytest.mark.parametrize("policy", EXPECTED)
def test_the_case_study(policy):
    result, expected = solve_document(reference("case-study.problem"), policy), EXPECTED[policy]
    assert (result["status"], result["shortfalls"]) == ("optimal", [])
    assert result["objective"] == result["bound"] == pytest.approx(expected["objective"], abs=1e-3)
    travel = sum(item["count"] * item["travel_minutes"] for item in result["assignments"])
    assert travel == pytest.approx(expected["total_travel_minutes"])
    assert result["indicators"]["water_sent"] == expected["supplied"]


def test_first_arrivals_add_up_as_in_the_thesis():
    indicators = solve_document(reference("case-study.problem"), "tbo3")["indicators"]
    assert indicators["first_arrival_minutes"] == 31.35


def test_the_indicators_are_those_of_the_thesis_for_its_full_model():
    indicators = solve_document(reference("case-study.problem"), "tbo1")["indicators"]
    assert indicators["total_travel_minutes"] == 65.05
    assert indicators["setup_minutes"] == 120
    assert (indicators["surplus"], indicators["water_left"]) == (5750, 45000)


@pytest.mark.parametrize("policy", ["tbo6", "hazard-first"])
@pytest.mark.parametrize("scenario", GRID["scenarios"], ids=lambda each: "+".join(each["fires"]))
def test_the_grid_city(scenario, policy):
    sites = [site for site in GRID["sites"] if site["name"] in scenario["rlhi"]]
    calls = [
        {
            "name": site["name"],
            "rlhi": scenario["rlhi"][site["name"]],
            "demand": site["demand"],
            "urgency": "fire" if site["name"] in scenario["fires"] else "exposure",
        }
        for site in sites
    ]
    document = {
        "vehicle_types": GRID["vehicle_types"],
        "depots": [{"name": depot["name"], "fleet": depot["fleet"]} for depot in GRID["depots"]],
        "calls": calls,
        "travel_minutes": [site["travel_minutes"] for site in sites],
    }
    result, expected = solve_document(document, policy), scenario[policy]
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(expected["objective"], abs=1e-3)
    assert result["indicators"]["total_travel_minutes"] == expected["total_travel_minutes"]
    assert result["indicators"]["vehicles"] == expected["vehicles"]
    assert result["indicators"]["water_sent"] == expected["supplied"]
