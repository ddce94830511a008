"""What a crew must be told about a site besides its index."""

from dataclasses import dataclass

from hazard.engine.index import SiteIndex
from hazard.engine.substance import OXIDISER, WATER_REACTIVE
from ierms_core.text import gettext as _


@dataclass(frozen=True)
class SiteWarning:
    """Holds facts, not words, so that it can be stored and then read in any language."""

    kind: str
    chemicals: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return {
            "water-reactive": _("Water-reactive"),
            "oxidiser": _("Oxidiser"),
            "unrated": _("Unrated stock"),
            "no-inventory": _("No inventory"),
            "no-thresholds": _("No thresholds"),
            "assumed": _("Assumed ratings"),
            "guessed": _("Quantity unknown"),
            "assessed-low": _("Assessed too low?"),
        }[self.kind]

    @property
    def text(self) -> str:
        return {
            "water-reactive": _("Water-reactive stock: %(names)s"),
            "oxidiser": _("Oxidising stock: %(names)s"),
            "unrated": _("No ratings for %(names)s: the hazard may be higher than shown"),
            "no-inventory": _("No inventory is on record: the hazard may be higher than shown"),
            "assumed": _("The index rests on assumed ratings for %(names)s"),
            "no-thresholds": _("No COMAH thresholds for %(names)s: counted as upper tier"),
            "guessed": _("The quantity of %(names)s is not known: counted as a full road tanker"),
            "assessed-low": _("The stocks give a higher index than the assessed one"),
        }[self.kind] % {"names": "; ".join(self.chemicals)}

    @property
    def doubts_index(self) -> bool:
        return self.kind not in ("water-reactive", "oxidiser")

    def __str__(self) -> str:
        return self.text


def site_warnings(index: SiteIndex) -> tuple[SiteWarning, ...]:
    held = {
        line.substance.name: line.substance.special
        for cluster in index.clusters
        for line in cluster.scores
        if line.substance.special
    }
    named = {
        "water-reactive": sorted(name for name, marks in held.items() if WATER_REACTIVE in marks),
        "oxidiser": sorted(name for name, marks in held.items() if OXIDISER in marks),
        "unrated": list(index.unrated),
        "no-thresholds": list(index.no_thresholds),
        "assumed": list(index.rests_on_assumed),
        "guessed": [stock.substance.name for stock in index.site.stocks if stock.guessed],
    }
    warnings = [SiteWarning(kind, tuple(names)) for kind, names in named.items() if names]
    if index.site.lacks_inventory and not index.site.spot:
        warnings.append(SiteWarning("no-inventory"))
    if index.computed > index.lhi:
        warnings.append(SiteWarning("assessed-low"))
    return tuple(warnings)
