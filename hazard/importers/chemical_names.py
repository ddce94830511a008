"""The chemical that each row of an inventory names. A near match is only ever suggested."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazard.engine.matching import name_key
from hazard.models import Chemical, ChemicalName
from hazard.models.chemical import RATINGS
from hazard.services.chemicals import chemical_finder
from ierms_core.errors import Refusal
from ierms_core.files.fields import Field, Type, spellings
from ierms_core.files.table import Row, Table, Unclear
from ierms_core.imports.edits import Edits
from ierms_core.imports.kind import Option, Run
from ierms_core.imports.plan import Plan

_NAMES = spellings(
    "chemical name, substance, substance name, material, material name, product, product name, "
    "dangerous substance, hazardous substance, compound, المادة, اسم المادة, المادة الكيميائية"
)
CHEMICAL = Field("chemical", Type.TEXT, _NAMES, required=True, max_length=250, alternative="cas")
CAS = Field("cas", Type.CAS, spellings("cas no, cas number, cas rn, cas nr, cas registry number"))
RATING_FIELDS = tuple(
    Field(name, Type.WHOLE, spellings(synonyms), maximum=4)
    for name, synonyms in zip(
        RATINGS,
        (
            "nfpa health, health rating, nfpa h, الصحة",
            "nfpa flammability, flammability rating, nfpa fire, nfpa f, الاشتعال",
            "reactivity, nfpa instability, nfpa reactivity, instability rating, nfpa i, nfpa r",
        ),
        strict=True,
    )
)
LINK = Option("link", gettext_lazy("Unknown names that mean a known chemical"), mapping=True)
# Each suggestion searches the whole library.
MOST_ASKED = 40


class ChemicalNames:
    def __init__(self, run: Run, table: Table) -> None:
        self.table = table
        self.finder = chemical_finder()
        self.links = {
            name_key(name): self._target(known)
            for name, known in run.mapping(LINK.name).items()
            if known
        }
        self._found: dict[tuple[str | None, str | None], Chemical | str] = {}
        self._linked: dict[str, tuple[str, Chemical]] = {}

    def _target(self, name: str) -> Chemical:
        if chemical := self.finder.match(name):
            return chemical
        message = _("No chemical is called “%(name)s”, so nothing can be linked to it.")
        raise Unclear(message % {"name": name}, LINK.name)

    def of(self, row: Row) -> Chemical | None:
        """None, with the row refused, where its name and its CAS number disagree."""
        key = row["chemical"], row["cas"]
        if key not in self._found:
            try:
                self._found[key] = self._resolve(*key)
            except Refusal as refusal:
                self._found[key] = str(refusal)
        found = self._found[key]
        if isinstance(found, str):
            self.table.refuse(row, "cas" if row["cas"] else "chemical", found)
            return None
        return found

    def _resolve(self, name: str | None, cas: str | None) -> Chemical:
        if chemical := self.finder.match(name, cas):
            return chemical
        name = name or f"CAS {cas}"
        if not name_key(name):
            raise Refusal(_("“%(name)s” is not a chemical's name.") % {"name": name})
        if chemical := self.links.get(name_key(name)):
            self._linked.setdefault(name_key(name), (name, chemical))
            return chemical
        chemical = Chemical(name=name, cas=cas or "")
        self.finder.add(chemical)
        return chemical

    def finish(self, plan: Plan, edits: Edits, stocked: list[Chemical]) -> None:
        """Add the unknown chemicals that are stocked, as unrated, and remember the links."""
        for name, chemical in self._linked.values():
            part = chemical, _("other name “%(name)s”") % {"name": name}
            edits.add(ChemicalName(chemical=chemical, name=name), _("remembered"), part)
        unknown = [chemical for chemical in stocked if chemical.pk is None]
        for chemical in unknown:
            edits.add(chemical, _("unrated"))
        library = chemical_finder() if unknown else self.finder
        for chemical in unknown[:MOST_ASKED]:
            note = _("“%(name)s” is not in the library, and is added as unrated.") % {
                "name": chemical
            }
            if near := "; ".join(other.name for other in library.suggest(chemical.name)):
                note += " " + _("Similar names, which may be other substances: %(names)s.") % {
                    "names": near
                }
            plan.notes.append(note)
        if len(unknown) > MOST_ASKED:
            note = _("%(count)s more unknown chemicals are added as unrated. See the to-do list.")
            plan.notes.append(note % {"count": len(unknown) - MOST_ASKED})
        asked = [name for name, _known in self._linked.values()] + [
            c.name for c in unknown[:MOST_ASKED]
        ]
        if asked:
            known = Chemical.objects.filter(health__isnull=False).values_list("name", "name")
            plan.ask(LINK.name, asked, list(known), _("none: add it as unrated"))
