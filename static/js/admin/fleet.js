import { pageData } from "../lib/dom.js";
import { latLng } from "../lib/map.js";
import { cityMap, depotPin } from "./backdrop.js";

const depots = pageData("depot-pins");
const map = cityMap(depots.map((depot) => latLng(depot.at)));
for (const depot of depots) depotPin(depot).addTo(map).on("click", () => location.assign(depot.page));
