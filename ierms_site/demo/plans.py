"""The fictional city's station plans: one approved, and one waiting for review."""

from ierms_core.models import City
from ierms_core.roles import Actor, Role
from planning.services import plans, reviews

PLANNER = Actor("demo planner", frozenset({Role.PLANNER.value}), via="command")
MANAGER = Actor("demo manager", frozenset({Role.MANAGER.value}), via="command")
# A coarse grid and a short search keep the first start quick.
QUICK = {"limit": 5, "grid_spacing": 700, "time_limit": 3}


def add_plans(city: City) -> None:
    if city.plans.filter(author=PLANNER.name).exists():
        return
    equipment = plans.create_plan(PLANNER, city, "equip", QUICK, enqueue=False)
    plans.run_plan(equipment)
    reviews.submit(PLANNER, equipment, "The budget covers special equipment for these only.")
    reviews.approve(MANAGER, equipment, "Agreed. The other stations keep their basic equipment.")

    growth = plans.create_plan(PLANNER, city, "add", QUICK, enqueue=False)
    plans.run_plan(growth)
    reviews.submit(PLANNER, growth, "One more station, weighted by the sites' hazard index.")
