"""A site's COMAH tier, by the notes to schedule 1 of the 2015 regulations. A screening aid.

A tier applies when one substance reaches its threshold, or when quantity / threshold adds up
to 1 within the health, the physical or the environmental group. The "other" categories O1 to
O3 belong to no group, so each adds up by itself.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from hazard.engine.explain import figure, quantity
from hazard.engine.site import Site, Stock, add_up
from hazard.engine.substance import GROUPS, Thresholds, reaches
from ierms_core.text import gettext as _


class Tier(StrEnum):
    BELOW = "below"
    LOWER = "lower"
    UPPER = "upper"

    @property
    def label(self) -> str:
        return {
            Tier.BELOW: _("Below the COMAH thresholds"),
            Tier.LOWER: _("COMAH lower tier"),
            Tier.UPPER: _("COMAH upper tier"),
        }[self]


@dataclass(frozen=True)
class Share:
    """A substance's quantity over its thresholds. With no lower one, the upper serves twice."""

    chemical: str
    tonnes: float
    lower: float
    upper: float

    @property
    def of_lower(self) -> float:
        return self.tonnes / self.lower

    @property
    def of_upper(self) -> float:
        return self.tonnes / self.upper


@dataclass(frozen=True)
class GroupSum:
    group: str
    shares: tuple[Share, ...]

    @property
    def of_lower(self) -> float:
        return sum(share.of_lower for share in self.shares)

    @property
    def of_upper(self) -> float:
        return sum(share.of_upper for share in self.shares)

    @property
    def label(self) -> str:
        return {
            "H": _("Health hazards"),
            "P": _("Physical hazards"),
            "E": _("Environmental hazards"),
        }.get(self.group) or _("Other hazards, %(category)s") % {"category": self.group}


@dataclass(frozen=True)
class ComahStatus:
    """`unknown` names the chemicals left out of the sums for want of a COMAH category."""

    tier: Tier
    reason: str
    groups: tuple[GroupSum, ...]
    unknown: tuple[str, ...]
    lacks_inventory: bool = False

    @property
    def lower_bound(self) -> bool:
        return (self.lacks_inventory or bool(self.unknown)) and self.tier is not Tier.UPPER

    @property
    def label(self) -> str:
        if not self.lower_bound:
            return self.tier.label
        if self.tier is Tier.LOWER:
            return _("At least COMAH lower tier")
        return _("COMAH tier not known")


def site_comah(site: Site) -> ComahStatus:
    """An assessed index says nothing of the tier, so it does not stand in for an inventory."""
    if replace(site, assessed_lhi=None).lacks_inventory:
        return ComahStatus(Tier.BELOW, _("No inventory is on record."), (), (), True)
    return comah_status(site.stocks)


def comah_status(stocks: Iterable[Stock]) -> ComahStatus:
    totals = add_up(stocks)
    singles = [share for stock in totals if (share := _share(stock, stock.substance.thresholds))]
    groups = _group_sums(totals)
    unknown = tuple(sorted(each.substance.name for each in totals if not each.substance.categories))
    for tier in (Tier.UPPER, Tier.LOWER):
        if reason := _reason(tier, singles, groups):
            return ComahStatus(tier, reason, groups, unknown)
    reason = _("No substance reaches a threshold, and no group adds up to 1.")
    return ComahStatus(Tier.BELOW, reason, groups, unknown)


def _share(stock: Stock, limits: Thresholds | None) -> Share | None:
    if limits is None or limits.upper is None:
        return None
    return Share(stock.substance.name, stock.tonnes, limits.lower or limits.upper, limits.upper)


def _group_sums(totals: list[Stock]) -> tuple[GroupSum, ...]:
    shares = defaultdict(list)
    for stock in totals:
        for group, limits in stock.substance.group_thresholds.items():
            if share := _share(stock, limits):
                shares[group].append(share)
    return tuple(
        GroupSum(group, tuple(sorted(shares[group], key=lambda share: -share.of_upper)))
        for group in GROUPS
        if shares[group]
    )


def _reason(tier: Tier, singles: list[Share], groups: tuple[GroupSum, ...]) -> str | None:
    def fraction(part: Share | GroupSum) -> float:
        return part.of_upper if tier is Tier.UPPER else part.of_lower

    if (single := max(singles, key=fraction, default=None)) and reaches(fraction(single), 1):
        return _("%(chemical)s: %(tonnes)s t reaches its threshold of %(limit)s t.") % {
            "chemical": single.chemical,
            "tonnes": quantity(single.tonnes),
            "limit": figure(single.upper if tier is Tier.UPPER else single.lower),
        }
    if (group := max(groups, key=fraction, default=None)) and reaches(fraction(group), 1):
        return _("%(group)s: quantity / threshold adds up to %(sum)s, which reaches 1.") % {
            "group": group.label,
            "sum": quantity(fraction(group)),
        }
    return None
