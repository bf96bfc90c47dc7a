// A crew's "Arrived" and "Transfer of care". Each is saved on the phone with its true time, and sent from there.
// Its key makes the portal count it once, however often it has to be sent.
import { clockTime, now } from "./clock.js";
import { keep, recall } from "./device.js";
import { drawn, element, on, portal, request } from "./page.js";
import { steadily, steady } from "./steady.js";

const STEPS = {
  arrive: { label: "Arrived", from: "en_route", to: "waiting" },
  transfer: { label: "Transfer of care", from: "waiting", to: "done" },
};

const all = () => recall("stamps", []);
const unsent = () => all().filter(({ user }) => user === portal.user);
const update = (key, change) => keep("stamps", all().flatMap((each) => (each.key !== key ? each : change ? { ...each, ...change } : [])));

function stamp(form) {
  const { trip, unit } = form.closest("[data-trip]").dataset;
  const { csrfmiddlewaretoken, ...body } = Object.fromEntries(new FormData(form));
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const made = { key, user: portal.user, trip, unit, step: form.dataset.stamp, body: { ...body, at: new Date(now()).toISOString() } };
  return keep("stamps", [...all(), made]);
}

/** Move the card on, as the server will once it hears. */
function advance({ trip, step, body }) {
  const card = document.querySelector(`[data-trip="${trip}"]`);
  if (card?.dataset.state !== STEPS[step].from) return;
  card.dataset.state = STEPS[step].to;
  for (const part of card.querySelectorAll("[data-in]")) part.hidden = part.dataset.in !== card.dataset.state;
  if (step === "arrive") {
    card.querySelector("time[data-running]").dateTime = body.at;
    card.querySelector("[data-after]").dataset.after = body.at;
  }
  drawn(card);
}

function show() {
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

let sending = false;
async function send() {
  const next = unsent().find(({ refused }) => !refused);
  if (sending || !next) return;
  sending = true;
  const headers = { "Content-Type": "application/json", "Idempotency-Key": next.key };
  const response = await request(`/api/v1/transports/${next.trip}/${next.step}/`, { method: "POST", headers, body: JSON.stringify(next.body) }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  const refused = answer && [400, 404, 409].includes(response.status) && Object.values(answer).flat().join(" ");
  const accepted = answer && response.ok;
  update(next.key, accepted ? null : { tried: true, refused });
  sending = false;
  await steady();
  show();
  if (accepted || refused) send();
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
