// A live list can move between a person's aim and the press. So a control that has only just come to its spot takes no
// press for a moment, and says so if it gets one. A key presses what has the focus, wherever that is.
import { on } from "./page.js";

const CONTROLS = ":is(.rows, [data-aimed]) :is(button, .button)";
const REACTION_MS = 900;
// Somebody who has parked the mouse on a button and looked away needs longer to see that it is now another.
const PARKED_MS = 5000;
const NUDGE_PX = 8;

let places = new Map(); // by what a control does: where it is, and since when
let address;
let settling;
let parked; // where the mouse is, and since when

function purpose({ form, name, value, href, textContent }) {
  return [form?.getAttribute("action"), name, value, href, textContent.trim()].join();
}

const holds = ({ top, right, bottom, left }, { x, y }) => x >= left && x <= right && y >= top && y <= bottom;

function survey() {
  const [before, now] = [places, performance.now()];
  // On a page that has just been opened, nothing was aimed at.
  const since = address === location.pathname ? now : -REACTION_MS;
  [address, places] = [location.pathname, new Map()];
  const seen = [...document.querySelectorAll(CONTROLS)].map((control) => [control, control.getBoundingClientRect()]);
  for (const [control, box] of seen) {
    const { top, left } = box;
    // A browser that scrolls to keep a control still has not moved it, and nor has a person who scrolls.
    const spot = { left, top, down: top + scrollY };
    const was = before.get(purpose(control));
    const near = (side) => Math.abs(was[side] - spot[side]) < NUDGE_PX;
    spot.since = was && near("left") && (near("top") || near("down")) ? was.since : since;
    places.set(purpose(control), spot);
    const cameUnder = parked && parked.since < spot.since && holds(box, parked);
    control.toggleAttribute("data-settling", now - spot.since < (cameUnder ? PARKED_MS : REACTION_MS));
  }
  clearTimeout(settling);
  if (document.querySelector("[data-settling]")) settling = setTimeout(survey, REACTION_MS / 4);
}

addEventListener("pointermove", ({ pointerType, x, y }) => {
  const stirred = parked && Math.hypot(parked.x - x, parked.y - y) < NUDGE_PX;
  if (pointerType === "mouse" && !stirred) parked = { x, y, since: performance.now() };
});
addEventListener("pointerdown", (press) => {
  for (const control of document.querySelectorAll("[data-settling]")) {
    if (!holds(control.getBoundingClientRect(), press)) continue;
    const whose = control.closest(".row")?.querySelector(".patient a, h2")?.textContent.trim();
    control.dataset.missed = whose ? `Not pressed. This row is now: ${whose}` : "Not pressed: the list moved.";
    setTimeout(() => delete control.dataset.missed, 2500);
  }
  parked = undefined; // whoever presses is looking
});
addEventListener("resize", () => {
  address = undefined;
  survey();
});
on("drawn", survey);
on("rearranged", survey);
