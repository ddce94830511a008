import pytest

from hazard.engine.comah import comah_status
from hazard.engine.site import Stock
from hazard.engine.substance import Substance
from tests.hazard.engine.builders import stock


@pytest.mark.parametrize(
    ("held", "tier", "reason"),
    [
        ([], "below", "No substance"),
        ([("Chlorine", 9.9)], "below", "No substance"),
        ([("Chlorine", 4), ("Chlorine", 6)], "lower", "Chlorine: 10 t reaches"),
        ([("Chlorine", 25)], "upper", "threshold of 25 t"),
        ([("Methyl isocyanate", 0.15)], "upper", "threshold of 0.15 t"),
        # 25/50 + 2.5/5, both physical hazards.
        ([("Propane", 25), ("Hydrogen", 2.5)], "lower", "Physical hazards"),
        ([("Propane", 100), ("Hydrogen", 25)], "upper", "Physical hazards"),
        # Each is at 0.9, but in a different group.
        ([("Propane", 45), ("Sulphur dioxide", 45)], "below", "No substance"),
        # Acrylonitrile is 45/50 as a health hazard, but only 45/5000 as a physical one.
        ([("Propane", 45), ("Acrylonitrile", 45)], "below", "No substance"),
        ([("Sodium", 60), ("Oleum", 40)], "lower", "O1"),
        ([("Calcium carbide", 60), ("Oleum", 60)], "below", "No substance"),
        ([("Sodium hydroxide", 1e6)], "below", "No substance"),
    ],
)
def test_tiers(held, tier, reason):
    status = comah_status([stock(*each) for each in held])
    assert (status.tier, status.lower_bound) == (tier, False)
    assert reason in status.reason


def test_a_chemical_of_unknown_class_leaves_the_status_open():
    status = comah_status([Stock(Substance("Brew"), 900), stock("Chlorine", 10)])
    assert (status.tier, status.lower_bound, status.unknown) == ("lower", True, ("Brew",))
