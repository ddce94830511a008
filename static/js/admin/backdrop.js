// A map of the city's roads and sites, to place things against.
import { api } from "../lib/api.js";
import { colour, el, toast } from "../lib/dom.js";
import { createMap, fit, latLng, pin } from "../lib/map.js";
import { addRoadsLayer } from "../roads/layer.js";

/** The view opens on `points` and the sites together, unless the user has moved it by then. */
export function cityMap(points) {
  const map = createMap(document.getElementById("map"));
  const bounds = L.latLngBounds(points);
  fit(map, bounds);
  let touched = false;
  for (const name of ["pointerdown", "wheel", "keydown"]) map.getContainer().addEventListener(name, () => (touched = true));
  addRoadsLayer(map, document.body.dataset.city);

  const style = () => ({ stroke: false, fillColor: colour("line-strong"), fillOpacity: 0.35 });
  api("sites/layer/").then(
    (features) => {
      const sites = L.geoJSON(features, { style, interactive: false }).addTo(map).bringToBack();
      document.addEventListener("themechange", () => sites.setStyle(style));
      if (!touched) fit(map, bounds.extend(sites.getBounds()));
    },
    (error) => toast(error.message),
  );
  return map;
}

export function depotPin(depot) {
  const content = el(depot.mutual_aid ? "span.depot-pin.idle" : "span.depot-pin", String(depot.vehicles));
  return pin(latLng(depot.at), content, { title: depot.name }).bindTooltip(el("span", depot.name));
}
