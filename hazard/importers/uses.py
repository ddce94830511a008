"""From a site's use as people describe it to one of the three that the escalation level knows."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazard.models import Site
from ierms_core.files.cleaning import name_key, words
from ierms_core.files.table import Unclear
from ierms_core.imports.kind import Option, Run
from ierms_core.imports.plan import Plan
from ierms_core.imports.report import some

USE = Option("use", gettext_lazy("What each use counts as"), mapping=True)
_SIGNS = {
    Site.Use.RESIDENTIAL: "residential residence housing camp accommodation village dormitory "
    "apartment home house hotel سكني سكن",
    Site.Use.PUBLIC: "public school university nursery hospital clinic mosque church mall market "
    "shop retail stadium beach عام مدرسة مستشفي مسجد",
}
_WORKS = re.compile(
    r"(pump|boiler|power|compressor|analy[sz]er|switch|gate|machine|paint|welding|fabrication"
    r"|maintenance|repair|work|ware)[ -](house|shop)"
)
_MOST_ASKED = 40


class Uses:
    def __init__(self, run: Run) -> None:
        self.chosen = {name_key(text): use for text, use in run.mapping(USE.name).items()}
        if set(self.chosen.values()) - set(Site.Use.values):
            message = _("A use must count as one of: %(uses)s.")
            raise Unclear(message % {"uses": ", ".join(Site.Use.values)}, USE.name)
        self.described: dict[str, str] = {}

    def of(self, text: str) -> str:
        key = name_key(text)
        if key.rstrip(".") in Site.Use.values:
            return key.rstrip(".")
        parts = words(_WORKS.sub("", key))
        said = {*parts, *(word.removesuffix("s") for word in parts)}
        signed = (use.value for use, signs in _SIGNS.items() if said & set(signs.split()))
        self.described[text] = self.chosen.get(key) or next(signed, Site.Use.INDUSTRIAL.value)
        return self.described[text]

    def finish(self, plan: Plan) -> None:
        for use, label in Site.Use.choices:
            if texts := [text for text, counted in self.described.items() if counted == use]:
                note = _("Counted as %(use)s: %(texts)s.")
                plan.notes.append(note % {"use": label, "texts": some(texts, _MOST_ASKED)})
        if self.described:
            asked = list(self.described)[:_MOST_ASKED]
            plan.ask(USE.name, asked, Site.Use.choices, _("as noted"))
