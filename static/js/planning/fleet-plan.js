// A fleet plan's map: the vehicles on each site, the demand they cover and the moves, by period.
import { colour, el, format, pageData } from "../lib/dom.js";
import { fit, pin } from "../lib/map.js";
import { keyedMap, lines, redrawOn, shownPeriod } from "./grid-map.js";

const plan = pageData("fleet-data");
const { map, showKey } = keyedMap("fleet-map");
const position = (site) => L.latLng(plan.sites[site].lat, plan.sites[site].lon);
const priority = new Set(plan.cells.priority);
const cells = plan.cells.bounds.map(([west, south, east, north], cell) =>
  L.rectangle([[south, west], [north, east]], { weight: 1 }).bindTooltip(() => describe(cell), { sticky: true }),
);
const area = L.featureGroup(cells).addTo(map);
const vehicles = L.featureGroup().addTo(map);

function shownTypes() {
  const { value } = document.getElementById("vehicle-type");
  return value ? [Number(value)] : [...plan.types.keys()];
}

function needs(cell, period, types) {
  const [demand, covered] = [plan.cells.demand[period][cell], plan.cells.covered[period][cell]];
  return types.filter((type) => demand[type]).map((type) => ({ type: plan.types[type], count: demand[type], covered: covered[type] }));
}

function describe(cell) {
  const wanted = needs(cell, shownPeriod(plan.periods), shownTypes());
  return lines(
    priority.has(cell) ? gettext("Priority cell") : gettext("Cell"),
    wanted.map((need) => format(need.covered ? gettext("%(count)s × %(type)s: covered") : gettext("%(count)s × %(type)s: not covered"), need)),
  );
}

function drawSite(site, counts, types) {
  const { name, depot_id: depot, capacity } = plan.sites[site];
  const total = types.reduce((sum, type) => sum + counts[type], 0);
  if (!total && !depot) return;
  const mark = el(`span.depot-pin${total ? "" : ".idle.vacant"}${depot ? "" : ".new-site"}`, total > 0 && String(total));
  const held = plan.types.map((type, index) => counts[index] > 0 && `${counts[index]} × ${type}`);
  const marker = pin(position(site), mark, { zIndexOffset: total ? 100 : 0 }).addTo(vehicles);
  marker.bindTooltip(lines(name, held, format(gettext("Room for %(count)s"), { count: capacity })));
  marker.getElement().setAttribute("aria-label", `${name}: ${total}`);
}

function draw() {
  const [period, types] = [shownPeriod(plan.periods), shownTypes()];
  const [all, some, none, ink] = ["accent", "band-2", "band-4", "ink"].map(colour);
  cells.forEach((shape, cell) => {
    const wanted = needs(cell, period, types);
    const met = wanted.filter((need) => need.covered).length;
    const fillColor = met === wanted.length ? all : met ? some : none;
    shape.setStyle({ fillColor, fillOpacity: !wanted.length ? 0 : fillColor === all ? 0.25 : 0.65, stroke: priority.has(cell), color: ink });
  });
  vehicles.clearLayers();
  for (const move of plan.moves) {
    if (move.period !== period || !types.includes(move.vehicle_type) || move.origin === null || move.destination === null) continue;
    L.polyline([position(move.origin), position(move.destination)], { color: ink, weight: 1.5, dashArray: "5 5", interactive: false }).addTo(vehicles);
  }
  plan.placement[period].forEach((counts, site) => drawSite(site, counts, types));
  showKey(gettext("Demand in each cell"), [
    [`${all}55`, gettext("Covered")],
    [some, gettext("Covered for some types")],
    [none, gettext("Not covered")],
    ["none", gettext("Outlined cells have priority. Dashes are the moves into this period. Square marks are new sites.")],
  ]);
}

fit(map, area.getBounds().extend(L.latLngBounds(plan.sites.map((_site, index) => position(index)))));
redrawOn(["period", "vehicle-type"], draw);
