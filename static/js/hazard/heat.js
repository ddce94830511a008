// Sites and clusters on a map, coloured by their hazard index.
import { colour, el } from "../lib/dom.js";
import { hazardColour, hazardLegend, indexChip } from "../lib/hazard.js";
import { createMap, panel, pin, latLng } from "../lib/map.js";
import { addRoadsLayer } from "../roads/layer.js";

export function cityMap(element, options) {
  const map = createMap(element, options);
  addRoadsLayer(map, document.body.dataset.city);
  return map;
}

export const addLegend = (map) =>
  panel(map, "bottomleft", el("div", gettext("Hazard index")), hazardLegend(), el("div.muted", gettext("Dashed outline: may be higher")));

export const heatStyle = (index, fillOpacity = 0.75) => ({
  color: colour("muted"), weight: 1, fillColor: hazardColour(index), fillOpacity,
});

/** A dashed outline marks a lower bound, which by colour alone would pass for the real figure. */
export const siteStyle = ({ lhi, lower_bound }) => ({
  ...heatStyle(lhi), ...(lower_bound && { color: colour("ink"), weight: 1.5, dashArray: "4 4" }),
});

export const outlineStyle = () => ({ color: colour("ink"), weight: 2, fill: false });

export const siteLabel = ({ name, lhi, lower_bound, marks = [] }) =>
  el("span", indexChip(lhi, lower_bound), " ", name, marks.length > 0 && el("span.muted", ` · ${marks.join(" · ")}`));

export const gatePin = (gate) => pin(latLng(gate.coordinates), el("span.depot-pin", gettext("Gate")), { keyboard: false });

export function addLabel(map, layer, name) {
  pin(layer.getBounds().getCenter(), el("span.map-label", name), { interactive: false, keyboard: false }).addTo(map);
}

/** A GeoJSON layer that takes on the new colours when the theme changes. */
export function themed(data, options) {
  const layer = L.geoJSON(data, options);
  document.addEventListener("themechange", () => layer.resetStyle());
  return layer;
}
