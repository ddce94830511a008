// Keeps a depot's pin and its latitude and longitude fields in step.
import { el, pageData } from "../lib/dom.js";
import { latLng, pin } from "../lib/map.js";
import { cityMap, depotPin } from "./backdrop.js";

const [lat, lon] = ["id_lat", "id_lon"].map((id) => document.getElementById(id));
const editable = !lat.matches(":disabled");
const typed = () => (Math.abs(lat.valueAsNumber) <= 90 && Math.abs(lon.valueAsNumber) <= 180 ? L.latLng(lat.valueAsNumber, lon.valueAsNumber) : null);

const others = pageData("depot-pins");
const map = cityMap([typed(), ...others.map((depot) => latLng(depot.at))].filter(Boolean));
for (const depot of others) depotPin(depot).addTo(map);
const marker = pin([0, 0], el("span.depot-pin.chosen", gettext("This depot")), { draggable: editable, zIndexOffset: 1000 });

function showTyped() {
  const position = typed();
  if (position) marker.setLatLng(position).addTo(map);
  return position;
}

function choose(position) {
  lat.value = position.lat.toFixed(6);
  lon.value = position.wrap().lng.toFixed(6);
  showTyped();
}

showTyped();
for (const field of [lat, lon]) field.addEventListener("change", () => showTyped() && map.panTo(typed()));
marker.on("dragend", () => choose(marker.getLatLng()));
if (editable) map.on("click", (event) => choose(event.latlng));
