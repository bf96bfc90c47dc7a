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
  // Also when nothing was redrawn: the work may have ended while the page itself was being drawn.
  region.querySelector("a[data-follow]")?.click();
}

function redraw(region, html) {
  patch(region, html);
  placeWithin(region);
  drawn(region);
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

/** Gives what it has changed. */
function place(id) {
  const old = document.getElementById(id);
  if (!old) return [];
  const placed = patch(old, fragments.get(id));
  placeWithin(placed);
  return [placed];
}

/** What was drawn a moment ago may already be behind a fragment inside it. */
function placeWithin(part) {
  const inner = [...part.querySelectorAll("[id]")].filter(({ id }) => fragments.has(id));
  return inner.flatMap(({ id }) => place(id));
}

/** Those who are told measure the page, so a table's rows are told of together, and not 300 times. */
function allDrawn(placed) {
  for (const part of new Set(placed.map((each) => each.closest("table") ?? each))) drawn(part);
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
  const changed = Object.values(groups)
    .flat()
    .filter(({ id, html }) => fragments.get(id) !== html);
  for (const { id, html } of changed) fragments.set(id, html);
  allDrawn(changed.flatMap(({ id }) => place(id)));
});

on("broken", () => {
  fragments.clear();
  sent.clear();
  doubtAll();
});

on("navigated", () => {
  allDrawn(placeWithin(document.body));
  begin();
});

begin();
