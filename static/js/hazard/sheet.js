// The pre-incident sheet's map: the site with its clusters and gate, among the neighbours at risk.
import { pageData } from "../lib/dom.js";
import { hazardLegend } from "../lib/hazard.js";
import { addLabel, cityMap, gatePin, heatStyle, outlineStyle, themed } from "./heat.js";

const shapes = pageData("shapes");
const map = cityMap("map", { scrollWheelZoom: false, preferCanvas: false });
const outline = themed(shapes.footprint, { style: () => ({ ...outlineStyle(), weight: 4 }) });
const neighbours = themed(shapes.neighbours, { style: ({ properties }) => heatStyle(properties.lhi, 0.55) });
const frame = () => map.fitBounds(outline.getBounds().extend(neighbours.getBounds()), { padding: [16, 16], animate: false });

frame();
neighbours.addTo(map).eachLayer((layer) => addLabel(map, layer, layer.feature.properties.name));
for (const { name, footprint } of shapes.clusters) {
  const layer = themed(footprint, { style: () => heatStyle(shapes.indices[name], 0.55) }).addTo(map);
  if (shapes.clusters.length > 1) addLabel(map, layer, name);
}
outline.addTo(map);
if (shapes.gate) gatePin(shapes.gate).addTo(map);
// Below the map, since on paper nothing can be panned out from under it.
document.getElementById("legend").append(hazardLegend());

// Paper is narrower than the screen.
matchMedia("print").addEventListener("change", () => map.invalidateSize() && frame());
