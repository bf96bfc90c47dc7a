// Keeps the page true, or says that it may not be.
import { clockTime, now } from "./clock.js";
import { drawn, emit, keepEdited, on, parse, request } from "./page.js";
import { steadily, steady } from "./steady.js";

const SILENCE_MS = 20_000;
const GRACE_MS = 5000; // a restart or a change of network is usually over by then
const BACKSTOP_MS = 30_000;

const byId = (id) => document.getElementById(id);
const fragments = new Map();
const served = new WeakMap(); // each live region's HTML as the server sent it
let beatAt = Date.now();
let brokenAt = Date.now();
let signedOut = false;

// Contact

function showContact() {
  const lost = signedOut || Date.now() - beatAt > SILENCE_MS || (brokenAt && Date.now() - brokenAt > GRACE_MS);
  const [style, text] = lost ? ["lost", "NOT LIVE"] : brokenAt ? ["unknown", "Connecting"] : ["live", `Live ${clockTime(now())}`];
  Object.assign(byId("contact"), { className: `tag ${style}`, textContent: text });
  document.body.classList.toggle("not-live", Boolean(lost));
  if (byId("lost").hidden) byId("lost").querySelector("[data-since]").textContent = clockTime(now() - (Date.now() - beatAt));
  byId("lost").hidden = !lost || signedOut;
  byId("signed-out").hidden = !signedOut;
}

function heard({ age = 0 }) {
  // Whatever changed while this tab was not listening has to be fetched.
  if (brokenAt || Date.now() - beatAt > SILENCE_MS) reload((topic) => topic !== "county");
  [beatAt, brokenAt, signedOut] = [Date.now() - age, null, false];
  showContact();
}

on("beat", heard);
on("alive", heard);
on("broken", () => {
  brokenAt ??= Date.now();
  fragments.clear();
  showContact();
});
on("signed-out", () => {
  signedOut = true;
  showContact();
  if (!document.querySelector("form[data-edited], form[aria-busy], .secret.large")) emit("sign-in");
});
setInterval(steadily(showContact), 1000);
document.addEventListener("visibilitychange", showContact);

// Fragments: HTML that is the same for a whole audience, and is pushed

/** A fragment with `data-cues` is also a sign that regions on that topic have changed. */
function place(id, html) {
  const old = byId(id);
  if (!old) return;
  const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content.firstElementChild;
  if (fresh.isEqualNode(old)) return;
  old.replaceWith(fresh);
  for (const inner of fresh.querySelectorAll("[id]")) if (fragments.has(inner.id)) place(inner.id, fragments.get(inner.id));
  drawn(fresh);
  if (fresh.dataset.cues) reload((topic) => topic === fresh.dataset.cues);
}

on("fragments", ({ complete, ...groups }) => {
  for (const { id, html } of Object.values(groups).flat()) {
    if (fragments.get(id) !== html) place(id, html);
    fragments.set(id, html);
  }
});

// Regions: parts of a page that are this user's own, and are fetched again when their topic changes

const regions = (within = document) => [...within.querySelectorAll("[data-live]")];
const withoutTokens = (region) => region.outerHTML.replace(/name="(csrfmiddlewaretoken|once)" value="\w+"/g, "");
const wanted = new Set();
let fetching = false;

async function reload(matches) {
  for (const region of regions()) if (region.dataset.live.split(" ").some(matches)) wanted.add(region.id);
  if (fetching || !wanted.size) return;
  const [ids, main] = [[...wanted], byId("main")];
  wanted.clear();
  fetching = true;
  try {
    const response = await request(location.href, { headers: { "X-Background": "1" } });
    if (response.status >= 500 || response.status === 429) throw new Error(response.statusText);
    const page = parse(await response.text());
    await steady();
    if (response.ok && main.isConnected) for (const id of ids) swap(byId(id), page.getElementById(id));
  } catch {
    ids.forEach((id) => wanted.add(id));
    await new Promise((resume) => setTimeout(resume, 3000));
  }
  fetching = false;
  reload(() => false);
}

function swap(old, fresh) {
  if (!old || !fresh || served.get(old) === withoutTokens(fresh)) return;
  if (old.matches("[data-edited], [aria-busy] *")) return;
  // `steady` waits for a pointer. A button can also be held down by the space bar.
  if (old.querySelector("[aria-busy], button:active") || isChoosing(old)) return setTimeout(reload, 300, (topic) => old.dataset.live.includes(topic));
  const focused = old.contains(document.activeElement) ? document.activeElement : null;
  const twin = (each) => (focused.id ? each.id === focused.id : each.textContent === focused.textContent);
  const opened = [...old.querySelectorAll("details[id][open]")].map((each) => each.id);
  served.set(fresh, withoutTokens(fresh));
  keepEdited(old.querySelectorAll("form[id][data-edited]"), fresh);
  old.replaceWith(fresh);
  for (const id of opened) byId(id)?.setAttribute("open", "");
  if (focused) [...fresh.querySelectorAll(focused.tagName)].find(twin)?.focus({ preventScroll: true });
  drawn(fresh);
  placeAll();
}

const isChoosing = (region) => CSS.supports("selector(:open)") && region.querySelector("select:open");

/** A page fetched a moment ago may already be behind what was pushed since. */
function placeAll() {
  for (const [id, html] of fragments) place(id, html);
}

// Nobody scrolls a wall display, so it shrinks until the last hospital fits.
function fitWall() {
  const root = document.documentElement;
  root.style.fontSize = "";
  for (let size = parseFloat(getComputedStyle(root).fontSize); root.scrollHeight > innerHeight && size > 9; size -= 0.5) {
    root.style.fontSize = `${size}px`;
  }
}
if (document.documentElement.classList.contains("wall")) {
  for (const change of ["beat", "fragments", "alarms", "chimes", "polls"]) on(change, () => requestAnimationFrame(fitWall));
  addEventListener("resize", fitWall);
}

on("reload", ({ topics }) => reload((topic) => topics.includes(topic)));
on("navigated", () => {
  placeAll();
  reload((topic) => topic !== "county");
});
for (const region of regions()) served.set(region, withoutTokens(region));
setInterval(() => reload((topic) => topic !== "county"), BACKSTOP_MS); // a cue can be lost
