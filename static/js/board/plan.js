// A plan as the coordinator reads it: each call, what goes to it, and what falls short.
import { el, format } from "../lib/dom.js";
import { indexChip } from "../lib/hazard.js";
import { notice } from "./widgets.js";
import { minutes, number, SOURCES, URGENCIES, water } from "./words.js";

function pickRow(pick) {
  return el(
    "details.pick",
    { "data-key": `pick-${pick.vehicle}` },
    el(
      "summary.line",
      { "data-key": `why-${pick.vehicle}` },
      el("span.call-sign", pick.call_sign),
      el("span.muted.grow.clip", { title: pick.depot }, pick.depot),
      pick.mutual_aid && el("span.badge.info", gettext("mutual aid")),
      pick.late && el("span.badge.error", gettext("late")),
      el("span.num", minutes(pick.minutes)),
      el(pick.source === "estimate" ? "span.badge.warning" : "span.muted.small.num", SOURCES[pick.source]),
      el("span.why", gettext("why")),
    ),
    el("p", `${pick.type}, ${water(pick.capacity)}. ${pick.why}`),
  );
}

function shortfallNotice({ water: amount, command, reason }) {
  const lacks = [amount > 0 && format(gettext("Short %(water)s."), { water: water(amount) }), command && gettext("No command vehicle.")];
  return notice("error", el("strong", lacks.filter(Boolean).join(" ")), " ", reason);
}

function callBlock(call, picks) {
  const supplied = call.water_sent + call.water_planned;
  const sent = call.call_signs_sent?.length > 0 && format(gettext("already sent: %(names)s"), { names: call.call_signs_sent.join(", ") });
  return el(
    "article.side-block.stack",
    { "aria-label": call.name },
    el(
      "div",
      el("div.heading", indexChip(call.rlhi, call.lower_bound), el("h3", call.name), el("span.num", `${number(supplied)} / ${water(call.demand)}`)),
      el("p.muted.small", [URGENCIES[call.urgency], sent].filter(Boolean).join(" · ")),
      picks.map(pickRow),
    ),
    call.shortfall && shortfallNotice(call.shortfall),
    [...call.warnings, ...call.route_warnings].map((warning) => notice("warning", warning)),
  );
}

/** Calls that still need something come first, the most urgent on top. */
export function ranked(calls) {
  const isSettled = (call) => !call.shortfall && !call.vehicles_planned;
  const urgency = (call) => Object.keys(URGENCIES).indexOf(call.urgency);
  return calls.toSorted((one, other) => isSettled(one) - isSettled(other) || urgency(one) - urgency(other) || other.rlhi - one.rlhi);
}

/** An exposed site that gets no vehicle may still hold what crews must know about. */
function unguardedBlock(place) {
  return el(
    "article.side-block.stack",
    { "aria-label": place.name },
    el("div.heading", indexChip(place.rlhi, place.lower_bound), el("h3", place.name), el("span.muted.small", gettext("exposed, not guarded"))),
    place.warnings.map((warning) => notice("warning", warning)),
  );
}

export const callBlocks = (plan) => [
  ranked(plan.calls).map((call) => callBlock(call, plan.picks.filter((pick) => pick.call === call.key))),
  plan.unguarded.map(unguardedBlock),
];

export function statusBadge(plan) {
  if (plan.adjusted) return el("span.badge.warning", gettext("adjusted"));
  if (plan.status === "optimal") return el("span.badge.success", { title: gettext("Proven the best under this policy") }, gettext("optimal"));
  if (plan.status === "infeasible") return el("span.badge.error", gettext("no plan"));
  return el("span.badge", { title: gettext("A checked plan, not proven the best") }, gettext("feasible"));
}

/** What an adjusted plan costs beside the recommended one. */
export function costOf({ indicators, adjusted }) {
  const change = (name) => indicators[name] - adjusted.indicators[name];
  const signed = (value, words) => `${value > 0.005 ? "+" : value < -0.005 ? "−" : "±"}${words(Math.abs(value))}`;
  const figures = {
    travel: signed(change("total_travel_minutes"), minutes),
    weighted: signed(change("weighted_minutes"), number),
    short: signed(change("water_short"), water),
  };
  const text = gettext("Beside the recommendation: travel %(travel)s, hazard-weighted minutes %(weighted)s, water short %(short)s.");
  return notice(change("water_short") > 0 ? "error" : "info", format(text, figures));
}
