// One stream for all of a user's tabs, since six would use up the browser's connections to the portal.
// The tab that holds the lock reads it, and passes each event to the others.
import { emit, portal, request } from "./page.js";
import { steady } from "./steady.js";

const SILENCE_MS = 20_000; // the server beats every five seconds
const NAME = `stream-${portal.user}`;

const tabs = new BroadcastChannel(NAME);
const state = new Map(); // each event's present items, for a tab or a script that comes later
const extras = new Set(); // what only some pages show, once one of the tabs has asked for it
const TAB = crypto.getRandomValues(new Uint32Array(2)).join("-");
const wanted = new Map(); // by tab, the keys of the live regions that it shows
const drawings = new Map(); // by key, the last that was sent of each
let carried = []; // the keys that this tab's reading asked for
let reopen; // ends this tab's reading, so that it starts again
let leading = false;
let heardAt = Date.now();
let beatAt = 0; // only a beat says that all is well

export function connect() {
  tabs.onmessage = ({ data: [name, data] }) => {
    if (name === "who") introduce();
    else if (name === "ask") include(data);
    else if (name === "want") carry(data);
    else deliver(name, data);
  };
  addEventListener("pagehide", () => tabs.postMessage(["want", { tab: TAB, keys: [] }]));
  tabs.postMessage(["who"]);
  if (!navigator.locks) return lead(new AbortController().signal);
  queue();
  // A phone freezes a hidden tab, lock and all.
  setInterval(() => {
    if (!leading && !document.hidden && Date.now() - heardAt > 12_000) queue({ steal: true });
  }, 2000);
}

/** Have the stream carry something that it leaves out unless asked, such as "map". */
export function ask(extra) {
  if (!extras.has(extra)) tabs.postMessage(["ask", extra]);
  include(extra);
}

function include(extra) {
  if (extras.has(extra)) return;
  extras.add(extra);
  reopen?.();
}

/** Have the stream carry these live regions, in place of this tab's earlier ones. `afresh` has all drawn again. */
export function want(keys, { afresh = false } = {}) {
  tabs.postMessage(["want", { tab: TAB, keys, afresh }]);
  carry({ tab: TAB, keys, afresh });
}

function carry({ tab, keys, afresh }) {
  wanted.set(tab, keys);
  if (!keys.length) wanted.delete(tab);
  if (!leading) return;
  if (afresh || keys.some((key) => !carried.includes(key))) return reopen?.();
  for (const key of keys) if (drawings.has(key)) share("region", drawings.get(key));
}

/** The items of one of the stream's lists, or undefined while it has not said. */
export const present = (field) => state.has(field) ? [...state.get(field).items.values()] : undefined;

let waiting;
async function queue({ steal = false } = {}) {
  waiting?.abort();
  const turn = (waiting = new AbortController());
  const options = steal ? { steal } : { signal: turn.signal };
  await navigator.locks.request(NAME, options, () => lead(turn.signal)).catch(() => {});
  if (turn.signal.aborted) return;
  leading = false; // another tab took the lock
  heardAt = Date.now();
  queue();
}

async function lead(deposed) {
  leading = true;
  for (let failures = 0; !deposed.aborted; failures++) {
    const { wasLive, reopened } = await read(deposed);
    if (deposed.aborted) return;
    if (wasLive || reopened) failures = 0;
    if (reopened) continue;
    share("broken");
    // Jitter keeps a county's screens from all coming back in the same instant.
    const pause = Math.min(500 * 2 ** failures, 4000) * (1 + Math.random());
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

/** Read until the stream ends or falls silent. An EventSource cannot tell a 401 from a 502, and gives up on both. */
async function read(deposed) {
  const stop = new AbortController();
  const abort = () => stop.abort();
  let silence = setTimeout(abort, SILENCE_MS);
  let wasLive = false;
  let reopened = false;
  reopen = () => {
    reopened = true;
    abort();
  };
  carried = [...new Set([...wanted.values()].flat())];
  drawings.clear();
  deposed.addEventListener("abort", abort, { signal: stop.signal });
  addEventListener("offline", abort, { signal: stop.signal });
  try {
    const live = carried.map((key) => `live=${encodeURIComponent(key)}`);
    const query = ["screen", ...[...extras].map((each) => `with=${each}`), ...live].join("&");
    const response = await request(`/api/v1/stream/?${query}`, { signal: stop.signal });
    if (response.status === 401 || (response.ok && response.headers.get("X-User") !== portal.user)) {
      share("signed-out");
    } else if (response.ok) {
      for await (const [name, data] of events(response.body)) {
        clearTimeout(silence);
        silence = setTimeout(abort, SILENCE_MS);
        wasLive = true;
        share(name, data);
      }
    }
  } catch {
    // Every way of failing has the same answer: say so, and try again.
  }
  clearTimeout(silence);
  abort();
  return { wasLive, reopened };
}

async function* events(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unread + chunk.value).split("\n\n");
    unread = blocks.pop();
    for (const block of blocks) {
      const [, name, data] = block.match(/^event: (.*)\ndata: (.*)$/s);
      yield [name, JSON.parse(data)];
    }
  }
}

function remember(name, data) {
  if (name === "broken") state.clear();
  if (name === "region" && leading) drawings.set(data.key, data);
  if (data?.complete === undefined) return;
  const field = Object.keys(data).find((key) => key !== "complete");
  const items = data.complete ? new Map() : state.get(field)?.items;
  if (!items) return; // a new tab can hear of a change before it is introduced
  for (const item of data[field]) items.set(item.id, item);
  state.set(field, { name, items });
}

function introduce() {
  for (const extra of extras) tabs.postMessage(["ask", extra]);
  if (wanted.has(TAB)) tabs.postMessage(["want", { tab: TAB, keys: wanted.get(TAB) }]);
  if (!leading || !state.size) return;
  for (const [field, { name, items }] of state) tabs.postMessage([name, { [field]: [...items.values()], complete: true }]);
  tabs.postMessage(["alive", { age: Date.now() - beatAt }]);
}

function share(name, data) {
  if (navigator.locks) tabs.postMessage([name, data]);
  deliver(name, data);
}

function deliver(name, data) {
  heardAt = Date.now();
  remember(name, data);
  if (name === "beat") beatAt = heardAt;
  steady().then(() => emit(name, data));
}
