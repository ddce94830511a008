// The boundary's text field is the truth; the map draws it and writes edits back to it.
import { colour } from "../lib/dom.js";
import { cityMap } from "./backdrop.js";

// Beyond this, a handle on every corner makes the map crawl.
const MOST_HANDLES = 400;
const field = document.getElementById("id_outline");
const style = { color: colour("accent"), weight: 2, fillOpacity: 0.05 };
const areas = L.featureGroup();
const icon = L.divIcon({ iconSize: L.Browser.mobile ? [18, 18] : [9, 9], className: "corner" });
for (const tool of [L.Edit.PolyVerticesEdit, L.Draw.Polyline]) tool.mergeOptions({ icon, touchIcon: icon });

function typedPolygons() {
  try {
    const shapes = L.geoJSON(JSON.parse(field.value)).toGeoJSON(false).features.map((feature) => feature.geometry);
    return shapes.flatMap(({ type, coordinates }) => ({ Polygon: [coordinates], MultiPolygon: coordinates })[type] ?? []);
  } catch {
    // WKT and mistakes are the server's to read.
    return [];
  }
}

function write() {
  const coordinates = areas.getLayers().map((area) => area.toGeoJSON().geometry.coordinates);
  field.value = coordinates.length ? JSON.stringify({ type: "MultiPolygon", coordinates }) : "";
}

function draw() {
  areas.clearLayers();
  for (const rings of typedPolygons()) {
    const area = L.polygon(L.GeoJSON.coordsToLatLngs(rings, 1), style).addTo(areas).on("edit", write);
    if (rings.flat().length <= MOST_HANDLES) area.editing.enable();
  }
}

const map = cityMap(typedPolygons().flat(2).map(([lon, lat]) => [lat, lon]));
areas.addTo(map);
draw();

const pen = new L.Draw.Polygon(map, { shapeOptions: style });
document.getElementById("draw").addEventListener("click", () => pen.enable());
document.getElementById("clear").addEventListener("click", () => {
  field.value = "";
  draw();
});
field.addEventListener("change", draw);
map.on("draw:created", ({ layer }) => {
  areas.addLayer(layer);
  write();
  draw();
});
