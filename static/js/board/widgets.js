// Pieces that the board's panels share.
import { el, fill } from "../lib/dom.js";

let pressed = false;
const waiting = new Map();
document.addEventListener("pointerdown", () => (pressed = true), true);
for (const name of ["pointerup", "pointercancel", "contextmenu"]) document.addEventListener(name, release, true);

function release() {
  pressed = false;
  setTimeout(() => {
    const draws = [...waiting.values()];
    waiting.clear();
    draws.forEach((draw) => draw());
  });
}

/**
 * Returns show(...data), which draws only when the data differs. Focus, scrolling and open
 * details survive by their data-key, and nothing is replaced under a pressed button.
 */
export function view(element, draw) {
  let shown;
  return function show(...data) {
    if (pressed) return void waiting.set(element, () => show(...data));
    waiting.delete(element);
    const signature = JSON.stringify(data);
    if (signature === shown) return;
    shown = signature;
    const keyed = () => [...element.querySelectorAll("[data-key]")];
    const before = new Map(keyed().map((node) => [node.dataset.key, [node.open, node.scrollTop, node === document.activeElement]]));
    fill(element, draw(...data));
    for (const node of keyed()) {
      const [open, scrollTop, focused] = before.get(node.dataset.key) ?? [];
      if (open) node.open = true;
      if (scrollTop) node.scrollTop = scrollTop;
      if (focused) node.focus({ preventScroll: true });
    }
  };
}

export const field = (label, control) => el("label.field", el("span", label), control);

export const check = (name, label, checked = false) => el("label.check", el("input", { type: "checkbox", name, checked }), label);

export function select(attributes, choices, chosen) {
  return el("select", attributes, choices.map(([value, label]) => el("option", { value, selected: value === chosen }, label)));
}

export const notice = (level, ...content) => el(`p.notice.${level}`, ...content);

/** A form whose refusal shows inside it, so that nothing typed is lost. */
export function form(submit, ...content) {
  const refusal = el("p.notice.error", { role: "alert", hidden: true });
  let busy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = refusal.hidden = true;
    try {
      await submit(Object.fromEntries(new FormData(event.target)), event.submitter?.value);
    } catch (error) {
      Object.assign(refusal, { hidden: false, textContent: error.message });
    }
    busy = false;
  }
  return el("form.stack", { onsubmit }, ...content, refusal);
}

/** `content(close)` builds the body. */
export function dialog(title, content, { wide = false } = {}) {
  const box = el(wide ? "dialog.wide" : "dialog", { "aria-label": title, onclose: () => box.remove() });
  const close = () => box.close();
  const heading = el("div.row.between", el("h2", title), el("button.quiet", { onclick: close }, gettext("Close")));
  document.body.append(fill(box, el("div.stack", heading, content(close))));
  box.showModal();
}

export const numberOrNull = (text) => (text ? Number(text) : null);
