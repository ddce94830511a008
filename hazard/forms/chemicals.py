from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from hazard.forms.fields import ChemicalField
from hazard.models import Chemical
from hazard.models.chemical import RATINGS
from ierms_core.forms import RecordForm

CATEGORY_NAMES = {
    "H1": _("acutely toxic, category 1"),
    "H2": _("acutely toxic, category 2, or 3 if inhaled"),
    "H3": _("toxic to an organ in a single exposure"),
    "P1a": _("explosives"),
    "P1b": _("explosives of division 1.4"),
    "P2": _("flammable gases"),
    "P3a": _("aerosols with flammable gas or liquid"),
    "P3b": _("other flammable aerosols"),
    "P4": _("oxidising gases"),
    "P5a": _("flammable liquids, category 1 or above boiling point"),
    "P5b": _("flammable liquids under high pressure or heat"),
    "P5c": _("other flammable liquids, category 2 or 3"),
    "P6a": _("self-reactives and organic peroxides, type A or B"),
    "P6b": _("self-reactives and organic peroxides, type C to F"),
    "P7": _("pyrophoric liquids and solids"),
    "P8": _("oxidising liquids and solids"),
    "E1": _("aquatic hazard, acute or chronic 1"),
    "E2": _("aquatic hazard, chronic 2"),
    "O1": _("reacts violently with water"),
    "O2": _("gives flammable gas with water"),
    "O3": _("gives toxic gas with water"),
    "NC": _("in no COMAH category"),
}
MARK_NAMES = {"W": _("reacts with water"), "OX": _("oxidiser"), "SA": _("simple asphyxiant")}


def _ticks(label: Any, names: dict[str, Any]) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        required=False,
        choices=lambda: [(code, f"{code}: {name}") for code, name in names.items()],
        widget=forms.CheckboxSelectMultiple,
    )


class ChemicalForm(RecordForm):
    special = _ticks(_("Special hazards"), MARK_NAMES)
    categories = _ticks(_("COMAH categories"), CATEGORY_NAMES)
    synonyms = forms.CharField(
        label=_("Synonyms"),
        required=False,
        widget=forms.Textarea,
        help_text=_("One a line. Imports and searches know the chemical by each."),
    )
    field_order = ["name", "cas", "un_number", *RATINGS, "special", "categories"]

    class Meta:
        model = Chemical
        fields = [
            *("name", "cas", "un_number", *RATINGS, "special", "categories", "lower_tonnes"),
            *("upper_tonnes", "density", "other_cas", "assumed", "note"),
        ]
        widgets = dict.fromkeys(RATINGS, forms.NumberInput(attrs={"max": 4}))
        help_texts = {
            **dict.fromkeys(RATINGS, _("NFPA 704, 0 to 4.")),
            "upper_tonnes": _("Only for a substance that the regulations name."),
            "density": _("Lets an import turn a volume into tonnes."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["special"] = self.instance.special.split()
        if self.instance.pk:
            self.initial["synonyms"] = "\n".join(self.instance.synonyms)

    def clean_special(self) -> str:
        return " ".join(self.cleaned_data["special"])

    def clean_synonyms(self) -> list[str]:
        return self.cleaned_data["synonyms"].splitlines()


class LinkForm(forms.Form):
    known = ChemicalField(label=_("It is the same as"))
