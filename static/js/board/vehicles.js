// Every vehicle by call sign: those that are out by place, the rest by depot.
import { el, format } from "../lib/dom.js";
import { act } from "./live.js";
import { view } from "./widgets.js";
import { clock, minutes, setup, water } from "./words.js";

const LEVELS = { available: "success", dispatched: "info", on_scene: "info", returning: "warning", refilling: "warning", out_of_service: "error" };
const BUTTONS = {
  available: gettext("Available"),
  on_scene: gettext("On scene"),
  returning: gettext("Returning"),
  refilling: gettext("Refilling"),
  out_of_service: gettext("Out of service"),
};

function buttons(vehicle) {
  const button = (key, label, path, body) => el("button.small", { "data-key": `${key}-${vehicle.id}`, onclick: () => act(`vehicles/${vehicle.id}/${path}/`, body) }, label);
  return el(
    "div.row.steps",
    setup.nextStatuses[vehicle.status].map((status) => button(status, BUTTONS[status], "status", { status, seen: vehicle.status })),
    vehicle.status === "available" && vehicle.depot !== vehicle.home && button("home", gettext("Send home"), "move-up", { depot: vehicle.home }),
  );
}

function row(vehicle, assignment) {
  const due = assignment && vehicle.status === "dispatched" && minutes(assignment.travel_minutes);
  const since = vehicle.status !== "available" && clock(vehicle.since);
  return el(
    "li.vehicle",
    { "aria-label": vehicle.name },
    el(
      "div.line",
      el("span.call-sign", vehicle.name),
      el("span.muted.small.grow", [water(vehicle.capacity), since, due].filter(Boolean).join(" · ")),
      el(`span.badge.${LEVELS[vehicle.status]}`, setup.statuses[vehicle.status]),
    ),
    setup.canAct && buttons(vehicle),
  );
}

const group = (title, rows) => rows.length > 0 && el("div.side-block", el("h3", title), el("ul.plain", rows));

function draw(vehicles, assignments, depots) {
  if (!vehicles.length) return el("div.empty", el("h3", gettext("No vehicles yet")), el("a.button", { href: "fleet/" }, gettext("Open the fleet")));
  const byId = new Map(vehicles.map((vehicle) => [vehicle.id, vehicle]));
  const out = new Set(assignments.map((assignment) => assignment.vehicle));
  const atDepot = Map.groupBy(vehicles.filter(({ id }) => !out.has(id)), (vehicle) => vehicle.depot);
  return [
    [...Map.groupBy(assignments, (assignment) => assignment.call).values()].map((sent) =>
      group(format(gettext("At %(place)s"), sent[0]), sent.map((assignment) => row(byId.get(assignment.vehicle), assignment))),
    ),
    depots.map((depot) => group(depot.name, (atDepot.get(depot.id) ?? []).map((vehicle) => row(vehicle)))),
  ];
}

const list = document.getElementById("vehicles");
const show = view(list, draw);

export function showVehicles({ board: { vehicles, assignments, depots } }) {
  const free = vehicles.filter((vehicle) => vehicle.status === "available").length;
  document.getElementById("vehicle-count").textContent = format(gettext("%(free)s of %(all)s free"), { free, all: vehicles.length });
  if (!list.hidden) show(vehicles, assignments.map(({ route, ...rest }) => rest), depots);
}
