// The form that closes a road: where, why and for how long.
import { el, format } from "../lib/dom.js";
import { startSketch } from "./sketch.js";

const HOURS = [1, 2, 4, 8, 24];

const ways = () => ({
  Point: [gettext("Point"), gettext("Click the road where it is blocked.")],
  LineString: [gettext("Line"), gettext("Click two or more points, across roads or along one.")],
  Polygon: [gettext("Area"), gettext("Click three or more corners. Nothing drives inside.")],
});

const field = (label, input) => el("label.field", label, input);

function endFields() {
  const moment = el("input", { type: "datetime-local" });
  const zone = document.body.dataset.timeZone;
  const momentField = field(format(gettext("Reopens at (%(zone)s)"), { zone }), moment);
  const choice = el(
    "select",
    el("option", { value: "" }, gettext("Until reopened")),
    HOURS.map((hours) => el("option", { value: hours }, format(ngettext("For %(hours)s hour", "For %(hours)s hours", hours), { hours }))),
    el("option", { value: "moment" }, gettext("Until a set time")),
  );
  choice.onchange = () => {
    moment.required = choice.value === "moment";
    momentField.hidden = !moment.required;
  };
  choice.onchange();
  return {
    nodes: [field(gettext("How long"), choice), momentField],
    // The server reads a time with no offset on the city's clocks.
    value: () => (moment.required ? moment.value : choice.value ? new Date(Date.now() + choice.value * 3600_000) : null),
  };
}

/** `save(body)` may reject with a message to show. `onClose()` follows a save or a cancel. */
export function closureForm(map, save, onClose) {
  let sketch;
  const hint = el("p", { role: "status" });
  const problem = el("p.field-error", { role: "alert", hidden: true });
  const reason = el("input", { maxlength: 200, autocomplete: "off" });
  const end = endFields();
  const submit = el("button.primary.small", gettext("Close the road"));
  const undo = el("button.small", { type: "button", onclick: () => sketch.undo() }, gettext("Undo"));
  const buttons = Object.entries(ways()).map(([type, [label]]) =>
    el("button.small.grow", { type: "button", value: type, onclick: () => draw(type) }, label),
  );

  function update() {
    submit.disabled = !sketch.geometry();
    undo.disabled = !sketch.count();
    problem.hidden = true;
  }
  function draw(type) {
    sketch?.stop();
    sketch = startSketch(map, type, update);
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.value === type));
    hint.textContent = ways()[type][1];
    update();
  }
  const onKey = (event) => event.key === "Escape" && close();
  function close() {
    sketch.stop();
    map.getContainer().removeEventListener("keydown", onKey);
    onClose();
  }
  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = true;
    try {
      await save({ geometry: sketch.geometry(), reason: reason.value, ends_at: end.value() });
      close();
    } catch (error) {
      update();
      Object.assign(problem, { textContent: error.message, hidden: false });
    }
  }

  map.getContainer().addEventListener("keydown", onKey);
  draw("Point");
  return el(
    "form.stack",
    { onsubmit, "aria-label": gettext("Close a road") },
    el("div.row", buttons),
    hint,
    el("p.help", gettext("By keyboard: arrow keys aim, Enter marks.")),
    field(gettext("Reason (optional)"), reason),
    end.nodes,
    problem,
    el("div.row", submit, undo, el("button.small.quiet", { type: "button", onclick: close }, gettext("Cancel"))),
  );
}
