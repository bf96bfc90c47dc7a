// A control that is being pressed must still be under the finger when it lifts, so changes to the page wait for it.

const LONGEST_MS = 1000; // a finger left resting must not hold back an alarm
const CLICK_MS = 50; // on a touch screen, the click comes a moment after the finger lifts

let press = Promise.resolve();
let release; // set only while changes are waiting
let timer;

function releaseIn(ms) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    release?.();
    release = null;
  }, ms);
}

addEventListener("pointerdown", ({ target }) => {
  if (!target.closest("a, button, input, label, select, summary")) return;
  // What is still waiting for the last press waits for this one too.
  if (!release) press = new Promise((resolve) => (release = resolve));
  releaseIn(LONGEST_MS);
}, { capture: true });

for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => releaseIn(CLICK_MS), { capture: true });

/** Resolves, for callers in the order they asked, once the page may move. */
export const steady = () => press;

/** A change to the page, as a callback for a timer or an event. */
export const steadily = (change) => (...details) => press.then(() => change(...details));
