"""The questions about stations, and the model that answers each."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from planning.registry import Question


@dataclass(frozen=True)
class StationQuestion(Question):
    """`named` is the plan's name. `takes` are the parameters that not every question has."""

    model: str = "max-cover"
    named: object = ""
    takes: tuple[str, ...] = ("stations",)


QUESTIONS = (
    StationQuestion(
        "best",
        _("Where would stations be best?"),
        _("A given number, anywhere, to reach the most in time."),
        named=_("Where would %(stations)s stations be best for %(limit)s?"),
    ),
    StationQuestion(
        "stay",
        _("Which of today's stations should stay?"),
        _("The ones that reach the most in time, if some must close."),
        {"candidates": ["depots"]},
        named=_("Which %(stations)s stations should stay, for %(limit)s?"),
    ),
    StationQuestion(
        "add",
        _("Where should the next station go?"),
        _("Today's stations all stay. The count includes them."),
        named=_("Growing to %(stations)s stations, for %(limit)s"),
    ),
    StationQuestion(
        "fewest",
        _("How few stations reach everything in time?"),
        _("Every place within the limit, with the fewest stations."),
        model="set-cover",
        named=_("Fewest stations to reach everything in %(limit)s"),
        takes=(),
    ),
    StationQuestion(
        "enough",
        _("Do we have enough stations?"),
        _("Reach all that can be reached, then see how many more are needed or stand by."),
        model="goal-cover",
        named=_("Are %(stations)s stations enough for %(limit)s?"),
    ),
    StationQuestion(
        "average",
        _("What gives the shortest response on average?"),
        _("The least travel in all, with heavier places counting more."),
        model="median",
        named=_("Shortest average response with %(stations)s stations"),
    ),
    StationQuestion(
        "worst",
        _("What makes the longest response shortest?"),
        _("The furthest place decides, whatever its weight."),
        model="center",
        named=_("Shortest worst response with %(stations)s stations"),
    ),
    StationQuestion(
        "risk",
        _("Where along the roads should spill response stand?"),
        _("First the fewest places beyond the limit, then the least risk × distance (Z-score)."),
        model="median",
        named=_("Least risk-distance with %(stations)s stations and %(limit)s"),
        takes=("stations", "secondary_limit"),
    ),
    StationQuestion(
        "backup",
        _("How do we keep a second station in reach?"),
        _("Every place within the limit once, and the most weight twice."),
        model="backup-cover",
        named=_("Backup within %(limit)s with %(stations)s stations"),
    ),
    StationQuestion(
        "busy",
        _("What if stations are often busy?"),
        _("The most weight that can expect a free station in time."),
        model="expected-cover",
        named=_("%(stations)s stations that may be busy, for %(limit)s"),
        takes=("stations", "busy"),
    ),
    StationQuestion(
        "equip",
        _("Which stations get the special equipment?"),
        _("Two tiers: the chosen ones are specialised, and the rest stay as basic stations."),
        {"candidates": ["depots"], "two_tiers": True},
        named=_("Which %(stations)s stations get the special equipment?"),
    ),
)
MODELS = {question.key: question.model for question in QUESTIONS}
