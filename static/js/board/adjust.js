// Adding, removing and swapping vehicles before dispatch, with what that costs.
import { post } from "../lib/api.js";
import { el, fill, format } from "../lib/dom.js";
import { indexChip } from "../lib/hazard.js";
import { state, update } from "./live.js";
import { costOf, ranked } from "./plan.js";
import { dialog, notice, select, view } from "./widgets.js";
import { minutes, number, water } from "./words.js";

function vehicleChoices(plan, keep) {
  const taken = new Set(plan.picks.map((pick) => pick.vehicle));
  const depots = new Map(state.board.depots.map((depot) => [depot.id, depot.name]));
  return state.board.vehicles
    .filter(({ id, status }) => status === "available" && (id === keep || !taken.has(id)))
    .map((vehicle) => [vehicle.id, `${vehicle.name} · ${water(vehicle.capacity)} · ${depots.get(vehicle.depot)}`]);
}

function callEditor(plan, call, change) {
  const swap = (old, vehicle) => change([...plan.picks.filter((pick) => pick !== old), ...(vehicle ? [{ vehicle, call: call.key }] : [])]);
  const chooser = (label, choices, old) =>
    select({ "aria-label": label, "data-key": label, class: "grow", onchange: ({ target }) => swap(old, Number(target.value)) }, choices, old?.vehicle);
  const row = (pick) =>
    el(
      "div.line",
      chooser(format(gettext("Swap %(call_sign)s"), pick), vehicleChoices(plan, pick.vehicle), pick),
      el("span.num", minutes(pick.minutes)),
      el("button.quiet.small", { "aria-label": format(gettext("Remove %(call_sign)s"), pick), onclick: () => swap(pick) }, gettext("Remove")),
    );
  return el(
    "div.card.stack",
    el("div.heading", indexChip(call.rlhi, call.lower_bound), el("h3", call.name), el(call.shortfall ? "span.badge.error" : "span.badge.success", `${number(call.water_sent + call.water_planned)} / ${water(call.demand)}`)),
    call.shortfall?.command && notice("error", gettext("No command vehicle.")),
    plan.picks.filter((pick) => pick.call === call.key).map(row),
    chooser(format(gettext("Add a vehicle to %(name)s"), call), [["", gettext("Add a vehicle…")], ...vehicleChoices(plan)]),
  );
}

export function adjustPlan(first) {
  dialog(gettext("Adjust the dispatch"), (close) => {
    const [body, cost] = [el("div.columns"), el("div.grow", { "aria-live": "polite" })];
    let current = first;
    const order = ranked(first.plan.calls).map((call) => call.key);
    const show = view(body, (plan) => order.map((key) => callEditor(plan, plan.calls.find((call) => call.key === key), change)));
    async function change(picks) {
      try {
        current = await post(`recommendations/${current.id}/adjust/`, { picks: picks.map(({ vehicle, call }) => ({ vehicle, call })) });
        update({ adjusted: current });
        fill(cost, costOf(current.plan));
      } catch (error) {
        fill(cost, notice("error", error.message));
      }
      // The time makes it draw even after a refusal, which puts the refused choice back.
      show(current.plan, Date.now());
    }
    show(first.plan);
    fill(cost, first.plan.adjusted ? costOf(first.plan) : el("p.muted", gettext("Each change shows what it costs. Nothing is sent until you dispatch.")));
    return [el("div.row", cost, el("button.primary", { onclick: close }, gettext("Done"))), body];
  }, { wide: true });
}
