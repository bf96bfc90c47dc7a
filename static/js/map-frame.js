// What surrounds the drawing: buttons, the key, notices and the place for the text.
import { element } from "./page.js";

// A hospital's entries are the county's own, and come with the ground.
const KEY = [
  ["neighbour", "neighbour", "Out of county"],
  ["unit", "fresh", "Unit"],
  ["unit", "stale", "Stale position"],
  ["scene", "med-alert", "Med-Alert"],
  ["call", "call", "Call"],
];

export function tagged(tag, className, attributes, ...children) {
  const made = element(tag, className, ...children);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export const button = (text, attributes = {}) => tagged("button", "", { type: "button", ...attributes }, text);

export const shape = (state) => element("i", `map-shape is-${state}`);

export function keyEntries(ofHospitals) {
  const all = [...ofHospitals.map((each) => ["hospital", ...each]), ...KEY];
  return all.map(([kind, state, word]) => tagged("li", "", { "data-for": kind, hidden: "" }, shape(state), word));
}

export function frame({ picks }) {
  const keys = `Arrow keys move it, and plus and minus zoom.${picks ? " Enter sets the scene at its centre." : ""}`;
  const parts = {
    canvas: tagged("div", "map-canvas", { role: "application", "aria-label": `Map. ${keys}` }),
    metroButton: button("Metro", { "data-view": "metro", hidden: "" }),
    sceneButton: button("Scene", { "data-view": "scene", hidden: "" }),
    card: tagged("div", "map-card", { role: "status", "aria-atomic": "false" }),
    notice: element("p", "map-notice"),
    crowding: element("p", "map-crowding"),
    answer: tagged("p", "map-answer", { role: "status" }),
    key: tagged("ul", "map-key", { "aria-label": "Key" }),
    switches: element("div", "map-switches"),
    credit: element("p", "map-credit hint"),
    text: tagged("div", "map-text", { role: "group", "aria-label": "The map as text", tabindex: 0 }),
  };
  const stage = element(
    "div",
    "map-stage",
    parts.canvas,
    element(
      "div",
      "map-tools",
      button("County", { "data-view": "county" }),
      parts.metroButton,
      parts.sceneButton,
    ),
    element(
      "div",
      "map-zoom",
      button("+", { "data-zoom": 1, "aria-label": "Zoom in" }),
      button("−", { "data-zoom": -1, "aria-label": "Zoom out" }),
    ),
    parts.notice,
    parts.crowding,
    parts.card,
  );
  const lost = element("p", "map-lost", element("b", "", "NOT LIVE."), " This is how things last stood.");
  const text = element("details", "", element("summary", "", "The map as text"), parts.text);
  const foot = element("div", "map-foot", parts.key, parts.switches, parts.credit, text);
  const className = picks ? "map map-picks" : "map";
  return { ...parts, root: element("div", className, lost, parts.answer, stage, foot) };
}
