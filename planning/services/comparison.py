"""Plans side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from ierms_core.errors import NotFound, Refusal
from ierms_core.models import City
from planning.models import Plan
from planning.registry import kind_of

MOST_PLANS = 4


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[str]

    @property
    def differs(self) -> bool:
        return len(set(self.cells)) > 1


@dataclass(frozen=True)
class Comparison:
    plans: list[Plan]
    figures: list[Row]
    parameters: list[Row]

    @property
    def same_inputs(self) -> bool:
        inputs = [plan.fingerprint for plan in self.plans]
        return all(a[key] == b[key] for a in inputs for b in inputs for key in a.keys() & b.keys())


def compare(city: City, ids: Sequence[str]) -> Comparison:
    ids = list(dict.fromkeys(ids))
    if not 2 <= len(ids) <= MOST_PLANS:
        raise Refusal(_("Tick from 2 to %(most)d plans to compare.") % {"most": MOST_PLANS})
    plans = [_with_answer(city, number) for number in ids]
    figures = [[(str(f.label), f.text) for f in kind_of(plan).figures(plan)] for plan in plans]
    return Comparison(plans, _rows(figures), _rows(plan.described for plan in plans))


def _with_answer(city: City, number: str) -> Plan:
    is_number = number.isdecimal() and len(number) < 18
    plan = city.plans.filter(pk=int(number)).first() if is_number else None
    if plan is None:
        raise NotFound(_("This city has no plan %(number)s.") % {"number": number})
    if not plan.has_answer:
        raise Refusal(_("“%(name)s” has no answer to compare.") % {"name": plan.name})
    return plan


def _rows(pairs_per_plan: Iterable[Iterable[tuple[str, str]]]) -> list[Row]:
    columns = [dict(pairs) for pairs in pairs_per_plan]
    labels = dict.fromkeys(label for column in columns for label in column)
    return [Row(label, [column.get(label, "–") for column in columns]) for label in labels]
