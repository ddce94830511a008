// Draws a site's footprint and gate, or a cluster's footprint, into the form beside the map.
import { api } from "../lib/api.js";
import { colour, el, pageData, toast } from "../lib/dom.js";
import { fit } from "../lib/map.js";
import { cityMap, gatePin, heatStyle, outlineStyle, siteLabel, themed } from "./heat.js";

const shapes = pageData("shapes");
const { outline, entrance, position } = document.getElementById("drawn").elements;
const element = document.getElementById("map");
const clusterId = element.dataset.cluster && Number(element.dataset.cluster);
const map = cityMap(element, { preferCanvas: false });
const drawn = L.featureGroup().addTo(map);
const style = { color: colour("accent"), weight: 3, opacity: 1, fillOpacity: 0.15 };
let gate = null;

function typedPoint(input) {
  const found = input.value.match(/^\s*(-?[\d.]+)[,\s]+(-?[\d.]+)\s*$/);
  return found && Math.abs(found[1]) <= 90 && Math.abs(found[2]) <= 180 ? L.latLng(found[1], found[2]) : null;
}

function writeOutline() {
  const parts = drawn.getLayers().map((layer) => layer.toGeoJSON(7).geometry.coordinates);
  const geometry = parts.length > 1 ? { type: "MultiPolygon", coordinates: parts } : { type: "Polygon", coordinates: parts[0] };
  outline.value = JSON.stringify(geometry);
}

function showOutline(geometry) {
  drawn.clearLayers();
  for (const rings of geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates) {
    const open = rings.map((ring) => ring.slice(0, -1));
    const part = L.polygon(L.GeoJSON.coordsToLatLngs(open, 1), style).addTo(drawn);
    part.on("edit", writeOutline).editing.enable();
  }
}

function showGate() {
  gate?.remove();
  const at = typedPoint(entrance);
  gate = at && gatePin({ coordinates: [at.lng, at.lat] }).addTo(map);
  gate?.on("dragend", () => placeGate(gate.getLatLng())).dragging.enable();
}

function placeGate(at) {
  entrance.value = `${at.lat.toFixed(6)}, ${at.wrap().lng.toFixed(6)}`;
  showGate();
}

function addTools() {
  const { toolbar, handlers } = L.drawLocal.draw;
  Object.assign(toolbar.buttons, {
    polygon: gettext("Draw the footprint"), rectangle: gettext("Draw a rectangular footprint"), marker: gettext("Place the gate"),
  });
  handlers.marker.tooltip.start = gettext("Click where the gate is.");
  // Leaflet.draw's area read-out throws on a number format, so it stays off.
  const area = { shapeOptions: style, showArea: false };
  const marker = Boolean(entrance) && { icon: gatePin({ coordinates: [0, 0] }).getIcon() };
  const draw = { polygon: { ...area, allowIntersection: false }, rectangle: area, marker, polyline: false, circle: false, circlemarker: false };
  map.addControl(new L.Control.Draw({ draw }));
  map.on(L.Draw.Event.CREATED, ({ layer, layerType }) => {
    if (layerType === "marker") return placeGate(layer.getLatLng());
    showOutline(layer.toGeoJSON(7).geometry);
    writeOutline();
  });
}

async function showOtherSites() {
  const others = themed(await api("sites/layer/"), {
    renderer: L.canvas({ pane: "tilePane" }),
    filter: ({ properties }) => properties.id !== shapes.id,
    style: ({ properties }) => heatStyle(properties.lhi, 0.3),
    onEachFeature: ({ properties }, layer) => layer.bindTooltip(() => siteLabel(properties)),
  }).addTo(map);
  if (!drawn.getLayers().length) fit(map, others.getBounds());
}

function showSiteAround() {
  for (const cluster of shapes.clusters.filter(({ id }) => id !== clusterId)) {
    themed(cluster.footprint, { style: () => heatStyle(0, 0.3) }).bindTooltip(el("span", cluster.name)).addTo(map);
  }
  return themed(shapes.footprint, { style: outlineStyle, interactive: false }).addTo(map);
}

const isCluster = clusterId !== undefined;
const stored = isCluster ? shapes.clusters.find(({ id }) => id === clusterId)?.footprint : shapes.footprint;
const around = isCluster ? showSiteAround() : drawn;
const start = outline.value ? JSON.parse(outline.value) : stored;
if (start) showOutline(start);
if (around.getBounds().isValid()) map.fitBounds(around.getBounds(), { padding: [90, 90], animate: false });
addTools();
if (!isCluster) {
  showGate();
  entrance.addEventListener("change", showGate);
  position.addEventListener("change", () => typedPoint(position) && map.setView(typedPoint(position), 15));
  showOtherSites().catch((error) => toast(error.message));
}
