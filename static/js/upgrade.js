// After an upgrade an open tab loads the new scripts, at a moment when that loses nothing.
import { saveDraft } from "./drafts.js";
import { on, portal } from "./page.js";

const IDLE_MS = 5000;
const IDLE_WHILE_EDITING_MS = 30_000;
const SPREAD_MS = 10_000; // a county's screens do not all come at once
// A reload would lose these, or could leave an alarm with no sound.
const IN_HAND = "form[aria-busy], .secret.large, dialog[open], .alarm, form[data-edited] [name]:not([id], [type=hidden], button)";

let latest = portal.build;
let touchedAt = Date.now();

function reloadIfFree() {
  // While two releases serve side by side, a reload may bring the old one again.
  if (latest === portal.build || sessionStorage.upgradedTo === latest) return;
  const idle = document.querySelector("form[data-edited]") ? IDLE_WHILE_EDITING_MS : IDLE_MS;
  const unkept = [...document.querySelectorAll("[type=password], [type=file]")].some((field) => field.value);
  if (Date.now() - touchedAt < idle || unkept || document.querySelector(IN_HAND)) return;
  saveDraft("form[data-edited]");
  sessionStorage.upgradedTo = latest;
  location.reload();
}

for (const touch of ["pointerdown", "keydown", "input"]) addEventListener(touch, () => (touchedAt = Date.now()), { capture: true });
on("strip", ({ strip: [{ build }] }) => {
  if (build !== latest) touchedAt = Date.now() + Math.random() * SPREAD_MS;
  latest = build;
});
on("beat", reloadIfFree);
