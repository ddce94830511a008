// A site's page: the map of its clusters, and what became of each figure typed in place.
import { pageData } from "../lib/dom.js";
import { addLabel, cityMap, gatePin, heatStyle, outlineStyle, themed } from "./heat.js";

const shapes = pageData("shapes");
const map = cityMap("map", { scrollWheelZoom: false });
const indexOf = (id) => Number(document.querySelector(`[data-cluster="${id}"]`)?.dataset.index ?? 0);

const outline = themed(shapes.footprint, { style: outlineStyle, interactive: false });
map.fitBounds(outline.getBounds(), { padding: [24, 24], animate: false });

const features = shapes.clusters.map(({ footprint, ...properties }) => ({ type: "Feature", geometry: footprint, properties }));
const clusters = themed(features, {
  style: ({ properties }) => heatStyle(indexOf(properties.id), 0.65),
  onEachFeature({ properties }, layer) {
    layer.on("click", () => (location.hash = `cluster-${properties.id}`));
    if (features.length > 1) addLabel(map, layer, properties.name);
  },
}).addTo(map);
outline.addTo(map);
if (shapes.gate) gatePin(shapes.gate).addTo(map);

document.addEventListener("htmx:afterSettle", () => clusters.resetStyle());

// A figure that was not saved must not look like one that was.
function mark(form, saved) {
  const input = form.matches("[hx-swap=none]") && form.querySelector(".amount");
  if (!input) return;
  input.classList.toggle("saved", saved);
  input.setAttribute("aria-invalid", !saved);
  if (!saved) input.reportValidity();
}
document.addEventListener("htmx:afterRequest", ({ target, detail }) => mark(target, Boolean(detail.successful)));
document.addEventListener("htmx:validation:halted", ({ target }) => mark(target, false));
document.addEventListener("input", ({ target }) => target.classList.remove("saved"));
