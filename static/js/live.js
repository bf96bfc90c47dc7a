// Says whether the page is live: the stream is heard, and so is every region that the page shows.
import { clockTime, now } from "./clock.js";
import { emit, on } from "./page.js";
import { doubt } from "./regions.js";
import { steadily } from "./steady.js";

const SILENCE_MS = 20_000;
const GRACE_MS = 5000; // a restart or a change of network is usually over by then

const byId = (id) => document.getElementById(id);
let beatAt = Date.now();
let brokenAt = Date.now();
let signedOut = false;

function showContact() {
  const { since, failed } = doubt();
  const unsureSince = Math.min(brokenAt ?? Infinity, since);
  const lost = signedOut || failed || Date.now() - beatAt > SILENCE_MS || Date.now() - unsureSince > GRACE_MS;
  const [style, text] = lost ? ["lost", "NOT LIVE"] : unsureSince < Infinity ? ["unknown", "Connecting"] : ["live", `Live ${clockTime(now())}`];
  Object.assign(byId("contact"), { className: `tag ${style}`, textContent: text });
  document.body.classList.toggle("not-live", Boolean(lost));
  if (byId("lost").hidden) byId("lost").querySelector("[data-since]").textContent = clockTime(now() - (Date.now() - beatAt));
  byId("lost").hidden = !lost || signedOut;
  byId("signed-out").hidden = !signedOut;
}

function heard({ age = 0 }) {
  [beatAt, brokenAt, signedOut] = [Date.now() - age, null, false];
  showContact();
}

on("beat", heard);
on("alive", heard);
on("region", showContact);
on("broken", () => {
  brokenAt ??= Date.now();
  showContact();
});
on("signed-out", () => {
  signedOut = true;
  showContact();
  if (!document.querySelector("form[data-edited], form[aria-busy], .secret.large")) emit("sign-in");
});
setInterval(steadily(showContact), 1000);
document.addEventListener("visibilitychange", showContact);
