// Changes part of the page in place, leaving alone whatever the person at it is doing.
import "../morphdom/morphdom-umd.min.js";

const IN_USE = "[data-edited], [data-keep], [aria-busy]";
const TOKENS = "[name=csrfmiddlewaretoken], [name=once], [name=stay]";

/** A form is on its way, a list of choices is open, or the space bar holds a button down. A pointer is steady.js's. */
export function isHeld(part) {
  const choosing = CSS.supports("selector(:open)") && part.querySelector("select:open");
  return Boolean(choosing || part.closest("[aria-busy]") || part.querySelector("[aria-busy], button:active"));
}

/** Make `part` as `html` has it, and give it back. */
export function patch(part, html) {
  const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content.firstElementChild;
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  const meant = focused && meaning(focused);
  const patched = globalThis.morphdom(part, fresh, { getNodeKey, onBeforeElUpdated });
  if (focused) keepFocus(patched, focused, meant);
  return patched;
}

const getNodeKey = (node) => node.getAttribute?.("id") ?? node.getAttribute?.("data-map") ?? undefined;

function onBeforeElUpdated(old, fresh) {
  if (old.matches(IN_USE) && (old.hasAttribute("id") || meaning(old) === meaning(fresh))) return false;
  if (old.matches(TOKENS) && old.name === fresh.name && !fresh.value) return false;
  if (old.matches("details[open]") && old.id === fresh.id) fresh.open = true;
  if (old.matches("[data-map]")) {
    if (old.dataset.options === fresh.dataset.options) return false;
    old.replaceChildren(); // map.js moves the map back in
  }
  return !old.isEqualNode(fresh);
}

/** What pressing it would do. */
function meaning(control) {
  if (control.getAttribute("id")) return control.getAttribute("id");
  const form = control.closest("form");
  const hidden = [...(form?.querySelectorAll(`[type=hidden]:not(${TOKENS})`) ?? [])].map(({ value }) => value);
  const attributes = ["href", "name", "value", "formaction"].map((name) => control.getAttribute(name));
  return JSON.stringify([control.tagName, form?.getAttribute("action"), hidden, attributes]);
}

/** An element may have been moved, or reused for another control. Enter must never press what nobody chose. */
function keepFocus(part, focused, meant) {
  const same = (each) => part.contains(each) && meaning(each) === meant;
  const next = [focused, ...part.querySelectorAll(focused.tagName)].find(same) ?? part;
  if (next === document.activeElement) return;
  if (next.tabIndex < 0) next.tabIndex = -1;
  next.focus({ preventScroll: true });
}
