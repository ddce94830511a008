// The history's grid: density by period, compactness, land use and height class.
import { api } from "../lib/api.js";
import { colour, format, toast } from "../lib/dom.js";
import { fit } from "../lib/map.js";
import { keyedMap, lines, redrawOn, shownPeriod } from "./grid-map.js";

const USES = {
  R: ["#56b4e9", gettext("Residential")],
  C: ["#e69f00", gettext("Commercial")],
  I: ["#cc79a7", gettext("Industrial")],
  S: ["#009e73", gettext("Special")],
  several: ["#8c8c8c", gettext("Several uses")],
};
const HEIGHTS = { L: gettext("Low rise"), M: gettext("Medium rise"), H: gettext("High rise") };

const { map, showKey } = keyedMap("history-map");
const form = document.getElementById("grid-form");
const cells = L.geoJSON(null, { style: { stroke: false } }).bindTooltip((layer) => describe(layer.feature.properties), { sticky: true }).addTo(map);
let grid = { periods: [""], features: [] };

const short = (value) => Number(value.toPrecision(2));

/** Five classes that hold for every period, so that periods can be compared. */
function scale(values, valueOf) {
  const sorted = values.filter((value) => value > 0).sort((a, b) => a - b);
  const starts = [...new Set([0, ...[0.4, 0.7, 0.9, 0.98].map((share) => short(sorted[Math.floor(share * sorted.length)] ?? 0))])];
  const paints = starts.map((_start, index) => colour(`band-${index + 1}`));
  return {
    paint: (cell) => valueOf(cell) > 0 && paints[starts.findLastIndex((start) => valueOf(cell) >= start)],
    key: starts.map((start, index) => [paints[index], index + 1 < starts.length ? `${start} – ${starts[index + 1]}` : `≥ ${start}`]),
  };
}

function theme(name, period) {
  const values = grid.features.flatMap((feature) => feature.properties[name]);
  if (name === "density") return { title: gettext("Incidents per km², weighted by level"), ...scale(values, (cell) => cell.density[period]) };
  if (name === "compactness") return { title: gettext("Built m³ per m² of the cell"), ...scale(values, (cell) => cell.compactness) };
  if (name === "land_use") {
    return { title: gettext("Land use"), key: Object.values(USES), paint: (cell) => cell.land_use && (USES[cell.land_use] ?? USES.several)[0] };
  }
  const paints = { L: colour("band-1"), M: colour("band-3"), H: colour("band-5") };
  const key = Object.entries(HEIGHTS).map(([letter, text]) => [paints[letter], text]);
  return { title: gettext("Tallest buildings"), key, paint: (cell) => paints[cell.height_class.at(-1)] };
}

function describe(cell) {
  return lines(
    format(gettext("Incidents in this cell: %(count)s"), { count: cell.incidents }),
    format(gettext("Density in this period: %(value)s"), { value: cell.density[shownPeriod(grid.periods)] }),
    cell.compactness > 0 && format(gettext("Compactness: %(value)s"), { value: cell.compactness }),
    [...cell.land_use].map((letter) => USES[letter][1]).join(", "),
    [...cell.height_class].map((letter) => HEIGHTS[letter]).join(", "),
  );
}

function draw() {
  const name = document.getElementById("grid-layer").value;
  const { title, key, paint } = theme(name, shownPeriod(grid.periods));
  document.getElementById("period").disabled = name !== "density";
  cells.setStyle(({ properties }) => ({ fillColor: paint(properties) || "transparent", fillOpacity: 0.7 }));
  showKey(title, key);
}

async function load() {
  try {
    grid = await api(`history/grid/?${new URLSearchParams(new FormData(form))}`);
  } catch (error) {
    toast(error.message);
    return;
  }
  cells.clearLayers().addData(grid);
  draw();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  load();
});
await load();
redrawOn(["period", "grid-layer"], draw);
fit(map, cells.getBounds());
