// How much of the city free vehicles still reach, and the moves that would restore more.
import { api } from "../lib/api.js";
import { el, format } from "../lib/dom.js";
import { act } from "./live.js";
import { view } from "./widgets.js";
import { number, percent, setup } from "./words.js";

function moveUp(move) {
  const onclick = () => act(`vehicles/${move.vehicle}/move-up/`, { depot: move.to_depot });
  const text = format(gettext("%(call_sign)s to %(to_name)s, for %(share)s"), { ...move, share: percent(move.share) });
  return el("li.line", el("span.grow.small", text), setup.canAct && el("button.small", { "aria-label": `${gettext("Move up")} ${move.call_sign}`, onclick }, gettext("Move up")));
}

function draw(coverage) {
  if (!coverage) return null;
  const { share, share_after: after, move_ups: moves } = coverage;
  const about = format(gettext("The share of the city's hazard that a free vehicle with water reaches in %(limit)s minutes"), { limit: number(setup.limitMinutes) });
  const figures = after === null ? percent(share) : format(gettext("%(now)s now, %(after)s after dispatch"), { now: percent(share), after: percent(after) });
  return el("div.side-block", el("div.row.between", { title: about }, el("h3", gettext("Coverage left")), el("span", figures)), el("ul.plain", moves.map(moveUp)));
}

export function startCoverage(onUncovered) {
  const show = view(document.getElementById("coverage"), draw);
  let asked;
  return async ({ board, adjusted }) => {
    const recommendation = adjusted ?? board.recommendation;
    const question = `${board.version} ${recommendation?.id}`;
    if (question === asked || recommendation?.state === "solving") return;
    asked = question;
    const coverage = await api(`coverage/${recommendation?.state === "ready" ? `?recommendation=${recommendation.id}` : ""}`).catch(() => null);
    if (question !== asked) return;
    show(coverage?.share === null ? null : coverage);
    onUncovered(coverage?.uncovered ?? []);
  };
}
