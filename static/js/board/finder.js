// The type-ahead over the city's sites. It also takes "latitude, longitude".
import { el, fill, format } from "../lib/dom.js";
import { indexChip } from "../lib/hazard.js";

const MOST_MATCHES = 12;
const POSITION = /^(-?\d{1,2}\.\d+)[,\s]+(-?\d{1,3}\.\d+)$/;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export function startFinder({ sites, onSite, onPoint }) {
  const input = document.getElementById("finder");
  const list = document.getElementById("matches");
  let options = [];
  let active = 0;

  function siteOptions(typed) {
    const words = plain(typed).split(/\s+/);
    const rank = ({ name }) => (plain(name) === plain(typed) ? 0 : plain(name).startsWith(words[0]) ? 1 : 2);
    return sites()
      .filter((site) => words.every((word) => plain(site.name).includes(word)))
      .sort((one, other) => rank(one) - rank(other))
      .slice(0, MOST_MATCHES)
      .map((site, _, all) => {
        // Plants that share a name are told apart by where they lie.
        const twin = all.some((other) => other !== site && other.name === site.name);
        const where = twin && el("span.muted.small", `${site.centre.lat.toFixed(3)}, ${site.centre.lng.toFixed(3)}`);
        return { content: [indexChip(site.lhi, site.lower_bound), site.name, where], choose: () => onSite(site) };
      });
  }

  function search() {
    const typed = input.value.trim();
    const [, lat, lon] = onPoint ? (typed.match(POSITION) ?? []) : [];
    const point = { content: format(gettext("The point %(lat)s, %(lon)s"), { lat, lon }), choose: () => onPoint(L.latLng(+lat, +lon)) };
    options = lat ? [point] : typed ? siteOptions(typed) : [];
    active = 0;
    draw(Boolean(typed));
  }

  function draw(open) {
    const rows = options.map((option, number) =>
      el("li", { id: `match-${number}`, role: "option", "aria-selected": String(number === active), onclick: () => choose(option) }, option.content),
    );
    fill(list, rows.length ? rows : el("li.muted", { role: "option", "aria-disabled": "true" }, gettext("No site has that name.")));
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && rows.length ? `match-${active}` : "");
  }

  function choose(option) {
    input.value = "";
    search();
    option.choose();
  }

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("blur", () => draw(false));
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") draw(false);
    if (!options.length || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!step) return choose(options[active]);
    active = (active + step + options.length) % options.length;
    draw(true);
  });
  return { search: () => document.activeElement === input && search() };
}
