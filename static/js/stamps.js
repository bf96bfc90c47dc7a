// A crew's "Arrived" and "Transfer of care", and a "Start transport" that got no answer.
// Each is saved on the phone with its true time, and sent from there.
// Its key makes the portal count it once, however often it has to be sent.
import { clockTime, now } from "./clock.js";
import { keep, recall } from "./device.js";
import { drawn, element, emit, on, portal, request } from "./page.js";
import { steadily, steady } from "./steady.js";

const STEPS = {
  start: { label: "Start transport" },
  arrive: { label: "Arrived", from: "en_route", to: "waiting" },
  transfer: { label: "Transfer of care", from: "waiting", to: "done" },
};

const all = () => recall("stamps", []);
const unsent = () => all().filter(({ user }) => user === portal.user);
const update = (key, change) => keep("stamps", all().flatMap((each) => (each.key !== key ? each : change ? { ...each, ...change } : [])));

function stamp(form) {
  const { trip, unit } = form.closest("[data-trip]").dataset;
  const { csrfmiddlewaretoken, ...body } = Object.fromEntries(new FormData(form));
  return queue({ trip, unit, step: form.dataset.stamp }, body, now());
}

function queue(about, body, at) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const made = { ...about, key, user: portal.user, trip: about.trip || key, body: { ...body, at: new Date(at).toISOString() } };
  return keep("stamps", [...all(), made]);
}

/** Until the portal gives the trip its number, it goes by its start's key. */
export function queueStart(about, choice, at = now()) {
  if (!queue({ ...about, step: "start", tried: true }, choice, at)) return false;
  document.querySelector("[data-trip]")?.remove();
  for (const outdated of ["kept-trip", "kept-question"]) keep(outdated, null);
  show();
  return true;
}

export const unsentStart = () => unsent().findLast(({ step, refused }) => step === "start" && !refused);

/** What follows a start takes the trip's number, or fails with it. */
function settleStart({ trip, diverts }, id) {
  const change = id ? { trip: String(id) } : { tried: true, refused: "Its transport was not recorded." };
  // A change of destination that was refused leaves its trip as it was.
  for (const each of id || !diverts ? unsent() : []) if (each.trip === trip && !each.refused) update(each.key, change);
  const card = document.querySelector(`[data-trip="${trip}"]`);
  if (id && card) card.dataset.trip = id;
  if (id) return emit("started");
  card?.remove();
  keep("kept-trip", null);
}

/** Move the card on, as the server will once it hears. */
function advance({ trip, step, body }) {
  const card = document.querySelector(`[data-trip="${trip}"]`);
  if (!card || card.dataset.state !== STEPS[step].from) return;
  card.dataset.state = STEPS[step].to;
  for (const part of card.querySelectorAll("[data-in]")) part.hidden = !part.dataset.in.split(" ").includes(card.dataset.state);
  if (step === "arrive") {
    card.querySelector("time[data-running]").dateTime = body.at;
    for (const late of card.querySelectorAll("[data-after]")) late.dataset.after = body.at;
  }
  drawn(card);
}

export function show() {
  for (const each of unsent()) if (!each.refused) advance(each);
  const card = document.querySelector("[data-trip]");
  if (card) keep("kept-trip", ["en_route", "waiting"].includes(card.dataset.state) ? card.outerHTML : null);
  const late = unsent().filter(({ tried, body }) => tried || now() - Date.parse(body.at) > 1500);
  const list = document.getElementById("unsent");
  const said = JSON.stringify(late);
  if (list.dataset.said !== said) list.replaceChildren(...late.map(notice));
  list.dataset.said = said;
}

function notice({ key, unit, step, body, refused }) {
  const what = `${unit}, ${STEPS[step].label} at ${clockTime(Date.parse(body.at))}.`;
  if (!refused) return element("p", "notice warn", element("span", "", element("b", "", "Not yet sent: "), `${what} It goes by itself when the signal is back.`));
  const dismiss = Object.assign(element("button", "", "Dismiss"), { onclick: () => update(key, null) && show() });
  return element("p", "notice bad", element("span", "", element("b", "", "Not recorded: "), `${what} ${refused}`), dismiss);
}

let sending;
/** Resolves once everything is sent, or something could not be. */
export const send = () => (sending ??= sendNext().finally(() => (sending = null)));

async function sendNext() {
  const next = unsent().find(({ refused }) => !refused);
  if (!next) return;
  const address = next.step === "start" ? "late" : `${next.trip}/${next.step}`;
  const headers = { "Content-Type": "application/json", "Idempotency-Key": next.key };
  const body = JSON.stringify(next.diverts ? { ...next.body, transport: Number(next.trip) } : next.body);
  const response = await request(`/api/v1/transports/${address}/`, { method: "POST", headers, body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  const refused = answer && [400, 404, 409].includes(response.status) && Object.values(answer).flat().join(" ");
  const accepted = answer && response.ok;
  update(next.key, accepted ? null : { tried: true, refused });
  if (next.step === "start" && (accepted || refused)) settleStart(next, accepted && answer.id);
  await steady();
  show();
  if (accepted || refused) await sendNext();
}

// In the capture phase, ahead of forms.js, which takes over if the phone cannot store anything.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.stamp && form.closest("[data-trip]")) {
    if (form.elements.receiver_name?.value.trim() === "") return event.preventDefault();
    if (!stamp(form)) return;
    event.preventDefault();
    delete form.dataset.edited;
    show();
    send();
  } else if (form.action.endsWith("/sign-out/") && unsent().length) {
    if (!confirm("Some times have not been sent yet, and signing out will lose them. Sign out anyway?")) event.preventDefault();
  }
}, { capture: true });

if ("crew" in portal) {
  on("drawn", (part) => part.querySelector("[data-trip]") && show());
  addEventListener("online", send);
  setInterval(steadily(() => (show(), send())), 2000);
  send();
}
