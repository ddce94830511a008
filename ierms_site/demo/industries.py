"""What each kind of site in the fictional city holds. The figures are invented but plausible."""

from typing import NamedTuple

Unit = tuple[str, int, dict[str, float]]  # A cluster's name, headcount and tonnes by chemical.


class Industry(NamedTuple):
    use: str
    units: tuple[Unit, ...]


def _industry(use: str, *units: Unit) -> Industry:
    return Industry(use, units)


CONTROL: Unit = ("Control building", 35, {})

# fmt: off
INDUSTRIES = {
    "lng": _industry("process plant",
        ("Gas sweetening", 14, {"Methane": 420, "Hydrogen sulphide": 3, "Diethanolamine": 90}),
        ("Liquefaction", 18, {"LNG": 2600, "Propane": 480, "Ethane": 160}),
        ("Fractionation", 8, {"Butane": 340, "Propane": 300}), CONTROL),
    "lng tanks": _industry("storage",
        ("Tanks 1 and 2", 2, {"LNG": 128000}), ("Tanks 3 and 4", 2, {"LNG": 124000}),
        ("Boil-off compressors", 5, {"Methane": 60})),
    "sulphur": _industry("process plant",
        ("Claus units", 9, {"Hydrogen sulphide": 34, "Sulphur dioxide": 12}),
        ("Granulation", 16, {"Sulphur": 18000})),
    "cracker": _industry("process plant",
        ("Furnaces", 22, {"Ethane": 620, "Hydrogen": 14}),
        ("Compression", 10, {"Ethylene": 380, "Hydrogen sulphide": 2, "Sodium hydroxide": 140}),
        ("Cold section", 12, {"Ethylene": 5200, "Propylene": 900, "Acetylene": 3}),
        ("Product spheres", 1, {"Propylene": 2400, "1,3-Butadiene": 700}),
        ("Workshop", 45, {"Diesel": 20}), CONTROL),
    "polymer": _industry("process plant",
        ("Reactors", 16, {"Ethylene": 32, "Hexane": 260}),
        ("Catalyst store", 1, {"Triethylaluminium": 9}), ("Bagging hall", 60, {})),
    "glycol": _industry("process plant",
        ("Oxide reactors", 12, {"Ethylene oxide": 140, "Ethylene": 70}),
        ("Glycol section", 10, {"Ethylene glycol": 7000}), CONTROL),
    "vinyl": _industry("process plant",
        ("Cell room", 18, {"Chlorine": 85, "Hydrogen": 2, "Sodium hydroxide": 3000}),
        ("Monomer unit", 12, {"Vinyl chloride": 1400, "Hydrogen chloride": 18}), CONTROL),
    "aromatics": _industry("process plant",
        ("Reformer", 14, {"Naphtha": 3800, "Hydrogen": 9}),
        ("Extraction", 8, {"Benzene": 9000, "Toluene": 6500})),
    "crude": _industry("process plant",
        ("Distillation", 20, {"Crude oil": 9000, "Naphtha": 2100}),
        ("Gas plant", 8, {"LPG": 420, "Hydrogen sulphide": 8}),
        ("Desalters", 4, {"Crude oil": 1500}), CONTROL),
    "hydrotreater": _industry("process plant",
        ("Reactors", 10, {"Hydrogen": 22, "Diesel": 3400, "Hydrogen sulphide": 9}),
        ("Amine unit", 4, {"Diethanolamine": 120})),
    "fuel tanks": _industry("storage",
        ("Bund 1", 1, {"Gasoline": 14000}), ("Bund 2", 0, {"Diesel": 52000}),
        ("Bund 3", 0, {"Kerosene": 30000}), ("Pump house", 4, {"Diesel": 40})),
    "crude tanks": _industry("storage",
        ("Bund 1", 1, {"Crude oil": 160000}), ("Bund 2", 0, {"Crude oil": 140000})),
    "lpg": _industry("storage",
        ("Spheres", 1, {"Propane": 9000, "Butane": 7000}), ("Loading bays", 12, {"LPG": 90})),
    "solvents": _industry("storage",
        ("Tank pit", 2, {"Toluene": 1800, "Acetone": 600}), ("Drum filling", 14, {"Methanol": 80})),
    "ammonia": _industry("process plant",
        ("Reforming", 12, {"Methane": 90, "Hydrogen": 16}), ("Synthesis", 9, {"Ammonia": 320}),
        ("Cold tank", 1, {"Ammonia": 20000}), CONTROL),
    "fertiliser": _industry("process plant",
        ("Granulation", 24, {"Ammonia": 30, "Nitric acid": 40}),
        ("Bulk store", 15, {"Ammonium nitrate": 300})),
    "methanol": _industry("process plant",
        ("Synthesis", 14, {"Methane": 40, "Carbon monoxide": 6}),
        ("Tanks", 1, {"Methanol": 42000})),
    "gases": _industry("utilities",
        ("Cold boxes", 6, {"Oxygen": 1100}), ("Cylinder filling", 14, {"Acetylene": 2})),
    "power": _industry("utilities",
        ("Turbine hall", 28, {"Methane": 12}), ("Fuel tanks", 0, {"Diesel": 9000})),
    "water": _industry("utilities",
        ("Basins", 8, {}), ("Dosing", 3, {"Chlorine": 4, "Sulphuric acid": 30})),
    "substation": _industry("utilities", ("Switchyard", 2, {"Diesel": 8})),
    "reservoir": _industry("utilities", ("Basin", 0, {}), ("Pump house", 2, {"Diesel": 15})),
    "waste": _industry("storage",
        ("Drum yard", 9, {"Toluene": 60, "Sulphuric acid": 25}),
        ("Incinerator", 11, {"Diesel": 90})),
    "chemical store": _industry("storage",
        ("Flammables", 8, {"Methanol": 140, "Acetone": 90}),
        ("Reactives", 4, {"Calcium carbide": 35, "Hydrogen peroxide": 20})),
    "warehouse": _industry("storage", ("Halls", 45, {}), ("Truck yard", 20, {"Diesel": 30})),
    "workshop": _industry("workshops", ("Shops", 85, {"Diesel": 12}), ("Yard", 15, {})),
    "office": _industry("offices", ("Offices", 320, {})),
    "camp": _industry("residential",
        ("Blocks A to F", 1400, {}), ("Blocks G to M", 1250, {}), ("Kitchens", 90, {"LPG": 6})),
    "public": _industry("public", ("Main building", 180, {})),
}
# fmt: on
