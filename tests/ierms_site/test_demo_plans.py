from ierms_site.demo.load import load_fictional_city
from ierms_site.demo.plans import add_plans
from planning.services import reviews
from planning.services.inputs import changed_inputs


def test_the_fictional_city_has_an_approved_plan_and_one_to_review(actor_with):
    city = load_fictional_city(fire=False)
    add_plans(city)
    add_plans(city)
    waiting, approved = city.plans.all()
    assert (waiting.state, approved.state) == ("submitted", "approved")
    assert changed_inputs(waiting) == changed_inputs(approved) == []
    assert waiting.result["layout"]["share"] > waiting.result["today"]["share"]
    reviews.approve(actor_with("manager"), waiting)
