// A control that is being pressed must still be under the finger when it lifts, so changes to the page wait for it.

const LONGEST_MS = 1000; // a finger left resting must not hold back an alarm
const CLICK_MS = 50; // on a touch screen, the click comes a moment after the finger lifts

let press = Promise.resolve();
let release = () => {};

addEventListener("pointerdown", ({ target }) => {
  if (!target.closest("a, button, input, label, select, summary")) return;
  release();
  press = new Promise((resolve) => setTimeout((release = resolve), LONGEST_MS));
}, { capture: true });

for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => setTimeout(release, CLICK_MS), { capture: true });

/** Resolves, for callers in the order they asked, once the page may move. */
export const steady = () => press;
