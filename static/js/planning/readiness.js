// The readiness map: each site coloured by how its own fire is served.
import { colour, el, format, pageData } from "../lib/dom.js";
import { fit, latLng, pin } from "../lib/map.js";
import { keyedMap, lines, redrawOn } from "./grid-map.js";

const PAINTS = { water: "band-4", command: "band-3", time: "band-1", "": "accent" };
const test = pageData("readiness-data");
const { map, showKey } = keyedMap("readiness-map");
const sites = L.geoJSON(test.sites).bindTooltip((layer) => describe(layer.feature.properties), { sticky: true }).addTo(map);

/** The cases are ranked, so a site's first is its worst. */
function caseOf(site) {
  const { value } = document.getElementById("wind");
  return test.cases.find((one) => one.sites[0] === site.site_id && (!value || one.wind === Number(value)));
}

function describe(site) {
  const found = caseOf(site);
  const values = { wind: test.winds[found.wind], outcome: test.gaps[found.gap], water: found.demand.toLocaleString(), unit: test.unit };
  return lines(
    site.name,
    format(gettext("Wind from %(wind)s: %(outcome)s"), values),
    format(gettext("Demand: %(water)s %(unit)s"), values),
    found.last_minutes !== null && format(gettext("Last vehicle: %(minutes)s min"), { minutes: found.last_minutes.toFixed(1) }),
    found.reasons.slice(0, 4),
  );
}

function draw() {
  sites.setStyle(({ properties }) => {
    const { gap } = caseOf(properties);
    return { color: colour("line-strong"), weight: 1, fillColor: colour(PAINTS[gap]), fillOpacity: gap ? 0.85 : 0.2 };
  });
  showKey(gettext("With a fire there"), Object.entries(PAINTS).map(([gap, token]) => [colour(token) + (gap ? "" : "44"), test.gaps[gap]]));
}

const depots = test.depots.map(({ geometry, properties: depot }) => {
  const text = depot.to_add ? `${depot.vehicles} +${depot.to_add}` : String(depot.vehicles);
  return pin(latLng(geometry.coordinates), el(`span.depot-pin${depot.mutual_aid ? ".idle" : ""}`, text)).bindTooltip(
    lines(depot.name, format(gettext("Vehicles: %(vehicles)s; to add: %(to_add)s"), depot)),
  );
});
fit(map, sites.getBounds().extend(L.featureGroup(depots).addTo(map).getBounds()));
redrawOn(["wind"], draw);
