// Acknowledging an alarm, or doing what it asks, which comes to the same.
import { alarms, dismiss, isWall, words } from "./alarms.js";
import { keep, recall } from "./device.js";
import { saveDraft } from "./drafts.js";
import { emit, on, request } from "./page.js";
import { steady } from "./steady.js";

let lastField;

async function acknowledge(alarm) {
  const pages = words(alarm.dataset.pages);
  if (isWall) {
    keep("silenced", [...recall("silenced", []), ...pages].slice(-100));
    return true;
  }
  // It may be on its way as the page is left.
  const send = (page) => request(`/api/v1/pages/${page}/acknowledge/`, { method: "POST", keepalive: true }).catch(() => null);
  return (await Promise.all(pages.map(send))).every((response) => response?.ok);
}

async function answer(alarm, button) {
  const known = await acknowledge(alarm);
  await steady();
  if (known) {
    const focused = alarm.contains(document.activeElement);
    dismiss(alarm);
    return focused && emit("resume");
  }
  // Someone has heard it, so it can be quiet here. It stays on screen until the portal knows.
  alarm.dataset.quiet = "";
  button.textContent = "Not sent: try again";
}

document.addEventListener("click", async (event) => {
  const control = event.target.closest("a[href], button");
  const alarm = control?.closest(".alarm");
  if (control?.matches("[data-acknowledge]")) {
    answer(alarm, control);
  } else if (control?.matches("[data-acts]")) {
    // The next page is drawn with the alarm unless the portal has heard first.
    event.preventDefault();
    await Promise.race([acknowledge(alarm), new Promise((resume) => setTimeout(resume, 1000))]);
    saveDraft("form[data-edited]");
    location.assign(control.href);
  } else {
    const subjects = words(control?.closest("[data-shows]")?.dataset.shows);
    alarms().filter((each) => subjects.includes(each.dataset.subject)).forEach(acknowledge);
  }
});

// Back to the work in hand, never to a button: the next key may well be Enter. A phone's keyboard stays down.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches("main :is(input:not([type=checkbox], [type=radio]), textarea)")) lastField = target;
});
on("resume", () => {
  const fields = matchMedia("(pointer: fine)").matches ? [lastField, document.querySelector("#census input.number")] : [];
  const field = fields.find((each) => each?.isConnected && each.offsetParent);
  (field ?? document.querySelector("main")).focus({ preventScroll: true });
});
