// Puts what the portal pushes into the page: the live regions that it shows, and fragments, which all pages are sent.
import { drawn, element, on } from "./page.js";
import { isHeld, patch } from "./patch.js";
import { steadily } from "./steady.js";
import { want } from "./stream.js";

const HELD_MS = 300;
const BEHIND_MS = 2000;

const fragments = new Map(); // HTML by element id
const sent = new Map(); // by key, the stream's last word on each region
const unsure = new Map(); // by key, since when a region has not been known to be true

const regions = () => [...document.querySelectorAll("[data-live][data-drawing]")];
const keys = () => regions().map(({ dataset }) => dataset.live);

/** Since when any region of this page has been in doubt, and whether the portal says it cannot draw one. */
export const doubt = () => ({
  since: Math.min(...unsure.values()),
  failed: keys().some((key) => sent.get(key)?.trouble === "failed"),
});

function show(key) {
  const region = regions().find(({ dataset }) => dataset.live === key);
  if (!region || !sent.has(key)) return;
  const { trouble, drawing, at, html } = sent.get(key);
  if (trouble === "failed") return;
  if (trouble) {
    withdraw(region);
  } else if (drawing !== region.dataset.drawing) {
    if (at < Number(region.dataset.at)) return awaitStream(region);
    if (isHeld(region)) return setTimeout(steadily(show), HELD_MS, key);
    redraw(region, html);
  }
  unsure.delete(key);
}

function redraw(region, html) {
  patch(region, html);
  placeWithin(region);
  drawn(region);
  region.querySelector("a[data-follow]")?.click();
}

/** The page is later than what was pushed. If nothing more comes, a cue was lost, and the stream is asked again. */
function awaitStream(region) {
  const key = region.dataset.live;
  const last = sent.get(key);
  setTimeout(() => region.isConnected && sent.get(key) === last && want(keys(), { afresh: true }), BEHIND_MS);
}

/** As when a trip goes to another hospital. One notice does for the whole page. */
function withdraw(region) {
  if (region.dataset.drawing === "refused") return;
  const said = document.querySelector("[data-drawing=refused]:not([hidden])");
  const home = Object.assign(element("a", "button", "Back to my work"), { href: "/" });
  region.replaceChildren(element("p", "notice warn", element("span", "", "This is no longer yours to see."), home));
  region.hidden = Boolean(said);
  region.dataset.drawing = "refused";
  drawn(region);
}

function place(id) {
  const old = document.getElementById(id);
  if (!old) return;
  const placed = patch(old, fragments.get(id));
  placeWithin(placed);
  drawn(placed);
}

/** What was drawn a moment ago may already be behind a fragment inside it. */
function placeWithin(part) {
  for (const id of fragments.keys()) {
    const inner = document.getElementById(id);
    if (inner !== part && part.contains(inner)) place(id);
  }
}

function doubtAll() {
  for (const key of keys()) if (!unsure.has(key)) unsure.set(key, Date.now());
}

function begin() {
  const shown = keys();
  for (const known of [sent, unsure]) for (const key of known.keys()) if (!shown.includes(key)) known.delete(key);
  doubtAll();
  want(shown);
  shown.forEach(show);
}

on("region", (news) => {
  if (!keys().includes(news.key)) return;
  sent.set(news.key, news);
  show(news.key);
});

on("fragments", ({ complete, ...groups }) => {
  for (const { id, html } of Object.values(groups).flat()) {
    if (fragments.get(id) === html) continue;
    fragments.set(id, html);
    place(id);
  }
});

on("broken", () => {
  fragments.clear();
  sent.clear();
  doubtAll();
});

on("navigated", () => {
  placeWithin(document.body);
  begin();
});

begin();
