// A live list can move between a person's aim and the press. So a control that has only just come to its spot takes no
// press for a moment, and says so if it gets one. A key presses what has the focus, wherever that is.
import { on } from "./page.js";

const CONTROLS = ":is(.rows, [data-aimed]) :is(button, .button)";
const REACTION_MS = 900;
const NUDGE_PX = 8;

let places = new Map(); // by what a control does: where it is, and since when
let address;
let settling;

function purpose({ form, name, value, href, textContent }) {
  return [form?.getAttribute("action"), name, value, href, textContent.trim()].join();
}

function survey() {
  const [before, now] = [places, performance.now()];
  // On a page that has just been opened, nothing was aimed at.
  const since = address === location.pathname ? now : -REACTION_MS;
  [address, places] = [location.pathname, new Map()];
  const seen = [...document.querySelectorAll(CONTROLS)].map((control) => [control, control.getBoundingClientRect()]);
  for (const [control, { top, left }] of seen) {
    // A browser that scrolls to keep a control still has not moved it, and nor has a person who scrolls.
    const spot = { left, top, down: top + scrollY };
    const was = before.get(purpose(control));
    const near = (side) => Math.abs(was[side] - spot[side]) < NUDGE_PX;
    spot.since = was && near("left") && (near("top") || near("down")) ? was.since : since;
    places.set(purpose(control), spot);
    control.toggleAttribute("data-settling", now - spot.since < REACTION_MS);
  }
  clearTimeout(settling);
  if (document.querySelector("[data-settling]")) settling = setTimeout(survey, REACTION_MS / 4);
}

addEventListener("pointerdown", ({ clientX: x, clientY: y }) => {
  for (const control of document.querySelectorAll("[data-settling]")) {
    const { top, right, bottom, left } = control.getBoundingClientRect();
    if (x < left || x > right || y < top || y > bottom) continue;
    control.dataset.missed = "The list moved. Press again.";
    setTimeout(() => delete control.dataset.missed, 2500);
  }
});
addEventListener("resize", () => {
  address = undefined;
  survey();
});
on("drawn", survey);
on("rearranged", survey);
