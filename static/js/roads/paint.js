// How one tile of roads looks. Lines arrive in the tile's pixels, the least important first.
import { colour } from "../lib/dom.js";

const WIDTHS = {
  motorway: 4.4, trunk: 4, primary: 3.6, secondary: 3, tertiary: 2.5,
  unclassified: 1.8, residential: 1.7, living_street: 1.4, service: 1.1, track: 0.9,
};
const MAIN_WIDTH = 3;
const NAME_PIXELS = 11;

function trace(context, lines) {
  context.beginPath();
  for (const line of lines) {
    line.forEach(({ x, y }, index) => (index ? context.lineTo(x, y) : context.moveTo(x, y)));
  }
}

function drawRoads(context, strokes, zoom) {
  const scale = Math.min(2.6, Math.max(0.5, 1.32 ** (zoom - 15)));
  const [road, ink, water] = ["map-road", "muted", "accent"].map(colour);
  const draw = (style, alpha) => {
    Object.assign(context, { strokeStyle: style, globalAlpha: alpha });
    context.stroke();
  };
  for (const stroke of strokes) {
    const width = WIDTHS[stroke.class];
    trace(context, stroke.lines);
    context.lineWidth = width ? Math.max(0.8, width * scale) : 1.2;
    context.setLineDash(stroke.class === "track" ? [4, 3] : []);
    if (width) draw(road, 1);
    else draw(water, 0.45);
    if (width >= MAIN_WIDTH) draw(ink, 0.25);
  }
  context.setLineDash([]);
  context.globalAlpha = 1;
}

/** The nearly straight runs of a road, longest first. */
function straightRuns(lines) {
  return lines
    .map((line) => L.LineUtil.simplify(line, 4))
    .flatMap((line) => line.slice(1).map((end, index) => [line[index], end]))
    .sort((one, other) => other[0].distanceTo(other[1]) - one[0].distanceTo(one[1]));
}

/** Where a name fits along its road, wholly within the tile and clear of the names before it. */
function placeName(lines, width, size, taken) {
  const inside = L.bounds([NAME_PIXELS, NAME_PIXELS], [size - NAME_PIXELS, size - NAME_PIXELS]);
  for (const run of straightRuns(lines)) {
    const [start, end] = L.LineUtil.clipSegment(...run, inside, false, false) || [];
    if (!start || start.distanceTo(end) < width) continue;
    const middle = start.add(end).divideBy(2);
    const angle = Math.atan((end.y - start.y) / (end.x - start.x));
    const half = L.point(Math.cos(angle), Math.abs(Math.sin(angle))).multiplyBy(width / 2).add([8, 8]);
    const box = L.bounds(middle.subtract(half), middle.add(half));
    if (taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    return { middle, angle };
  }
  return null;
}

function drawNames(context, strokes, size) {
  Object.assign(context, {
    font: `${NAME_PIXELS}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle",
    fillStyle: colour("muted"), strokeStyle: colour("map-ground"), lineWidth: 5,
  });
  const taken = [];
  for (const { name, lines } of strokes.filter((stroke) => stroke.name).reverse()) {
    const place = placeName(lines, context.measureText(name).width, size, taken);
    if (!place) continue;
    context.save();
    context.translate(place.middle.x, place.middle.y);
    context.rotate(place.angle);
    context.strokeText(name, 0, 0);
    context.fillText(name, 0, 0);
    context.restore();
  }
}

export function paint(canvas, strokes, zoom, size, withNames) {
  const sharpness = Math.min(window.devicePixelRatio, 2);
  canvas.width = canvas.height = strokes.length ? size * sharpness : 1;
  const context = canvas.getContext("2d");
  context.scale(sharpness, sharpness);
  context.lineCap = context.lineJoin = "round";
  drawRoads(context, strokes, zoom);
  if (withNames) drawNames(context, strokes, size);
}
