// Picking a point, a line or an area on the map, with the mouse, a finger or the keyboard.
import { colour, el } from "../lib/dom.js";

const LEAST_POINTS = { Point: 1, LineString: 2, Polygon: 3 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** `type` is a GeoJSON type. `onChange()` follows every point that is added or taken back. */
export function startSketch(map, type, onChange) {
  const container = map.getContainer();
  const drawn = L.layerGroup().addTo(map);
  let points = [];

  function show(next) {
    points = next;
    const style = { color: colour("danger"), weight: 3, interactive: false };
    drawn.clearLayers();
    if (points.length > 1) (type === "Polygon" ? L.polygon : L.polyline)(points, style).addTo(drawn);
    points.forEach((point) => L.circleMarker(point, { ...style, radius: 5, fillOpacity: 1 }).addTo(drawn));
    onChange();
  }
  const add = (point) => show(type === "Point" ? [point] : [...points, point]);
  const undo = () => show(points.slice(0, -1));

  function onclick(event) {
    event.stopPropagation();
    if (!map.dragging.moved()) add(map.mouseEventToLatLng(event));
  }
  // Leaflet's own arrow keys move too far to aim at a road.
  function onKey(event) {
    if (event.target !== container) return;
    const step = event.shiftKey ? 80 : 8;
    if (event.key in ARROWS) map.panBy(L.point(ARROWS[event.key]).multiplyBy(step), { animate: false });
    else if (event.key === "Enter" || event.key === " ") add(map.getCenter());
    else if (event.key === "Backspace") undo();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
  const sheet = el("div.sketch-sheet", { onclick, ondblclick: (event) => event.stopPropagation() });
  container.append(sheet);
  container.addEventListener("keydown", onKey);
  container.focus({ preventScroll: true });

  return {
    undo,
    count: () => points.length,
    /** GeoJSON, or null while there are too few points. */
    geometry() {
      if (points.length < LEAST_POINTS[type]) return null;
      const line = points.map((point) => [point.wrap().lng, point.lat]);
      return { type, coordinates: { Point: line[0], LineString: line, Polygon: [[...line, line[0]]] }[type] };
    },
    stop() {
      sheet.remove();
      drawn.remove();
      container.removeEventListener("keydown", onKey);
    },
  };
}
