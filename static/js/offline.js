// The offline page: the trip, the hospitals by drive time and the last board, from what the phone has kept.
import { keep, recall } from "./device.js";
import "./locate.js";
import { asked, fault, inWords, lacksBypass, offerList, question } from "./nearby.js";
import { drawn, element, request } from "./page.js";
import { queueStart, send, show, unsentStart } from "./stamps.js";
import { steady } from "./steady.js";

const byId = (id) => document.getElementById(id);
let waitingForAnswer = Boolean(asked);

// This HTML came from the portal itself, with users' text already escaped.
function fill(id, draw) {
  draw(byId(id));
  byId(id).hidden = false;
}

/** The card is as the trip's page last showed it. The board may have heard of a closure since, on another page. */
function heedClosure(card) {
  if (card?.dataset.state !== "en_route" || !byId(`hospital-${card.dataset.boundFor}`)?.matches(".closed")) return;
  const notice = element("p", "notice shut when-kept", element("b", "", "This hospital has CLOSED. Choose another."));
  notice.dataset.in = "en_route";
  card.prepend(notice);
  card.classList.remove("good");
  card.querySelector("[data-directions]").remove();
  delete card.dataset.boundFor;
}

function drawTrip() {
  const [kept, started] = [recall("kept-trip"), unsentStart()];
  if (kept) return fill("kept-trip", (section) => (section.innerHTML = kept));
  if (!started) return;
  const card = byId("started").content.firstElementChild.cloneNode(true);
  Object.assign(card.dataset, { trip: started.trip, unit: started.unit });
  for (const part of card.querySelectorAll("[data-text]")) part.textContent = started[part.dataset.text];
  Object.assign(card.querySelector("[data-directions]"), { href: started.directions, hidden: !started.directions });
  fill("kept-trip", (section) => section.replaceChildren(card));
}

function start({ slug, name, directions }) {
  const patient = question();
  byId("fault").textContent = fault(patient);
  if (fault(patient)) {
    byId("answers").open = true;
    return byId("age").focus();
  }
  const underWay = document.querySelector("[data-trip][data-state=en_route]");
  const another = "another" in (asked ?? {});
  const about = { unit: recall("kept-unit").name, to: name, patient: inWords(patient), directions };
  const choice = { question: patient, hospital: slug, for_call: asked?.forCall ? true : null, another_patient: another };
  // A unit that is under way is changing its destination, unless this is one more patient.
  if (underWay && !another) Object.assign(about, { trip: underWay.dataset.trip, diverts: true });
  if (!queueStart(about, choice)) return (byId("fault").textContent = "This phone has no room to keep it. Tell dispatch.");
  waitingForAnswer = false;
  byId("nearby").before(byId("kept-trip"));
  drawTrip();
  show();
  byId("main").focus();
  scrollTo(0, 0);
}

/** The question is asked again, for as long as it takes: a signal too weak for a page may carry its answer. */
async function answer() {
  const patient = question();
  if (fault(patient) || lacksBypass(patient) || !patient.location) return offerPortal();
  const address = asked?.transport ? `/api/v1/transports/${asked.transport}/decisions/` : "/api/v1/decisions/";
  const asking = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(patient) };
  const response = await request(address, asking).catch(() => null);
  if (!response || response.status >= 500) return null;
  // With 200 it was not recorded, and so has no page. The form gives such an answer.
  return response.status === 201 ? `/decisions/${(await response.json()).id}/${asked?.forCall ? "?call=yes" : ""}` : "/";
}

async function reachable() {
  const response = await fetch("/healthz", { signal: AbortSignal.timeout(4000) }).catch(() => null);
  const state = await response?.json().catch(() => null);
  return ["ready", "cannot save"].includes(state?.status);
}

/** The answers are not complete, and leaving unasked would lose them. */
async function offerPortal() {
  const isBack = await reachable();
  await steady();
  byId("back").hidden = !isBack;
}

async function home() {
  if (!(await reachable())) return null;
  await send();
  return location.pathname === "/offline/" ? "/" : location.href.split("#")[0];
}

async function tryAgain() {
  const wasWaiting = waitingForAnswer;
  const next = await (waitingForAnswer ? answer() : home());
  await steady();
  const typing = document.querySelector("#transfer:not([hidden] *) [name=receiver_name]")?.value;
  if (!next || typing || wasWaiting !== waitingForAnswer) return setTimeout(tryAgain, 3000 + Math.random() * 2000);
  keep("kept-question", null);
  location.replace(next);
}

const board = recall("kept-board");
if (board) {
  fill("kept-board", (section) => {
    section.querySelector("time").dateTime = board.at;
    section.querySelector("[data-banners]").innerHTML = board.banners;
    section.querySelector("tbody").innerHTML = board.rows;
  });
  fill("kept-designations", (section) => section.insertAdjacentHTML("beforeend", board.designations));
}
drawTrip();
heedClosure(document.querySelector("[data-trip]"));
if (recall("kept-county")) offerList(start);
else byId("nearby").remove();
// Whoever has just asked about a patient wants the list, even with a trip under way.
if (asked && byId("nearby")) byId("kept-trip").before(byId("nearby"));
// Once the list is in use, leaving for the portal's first page would lose the patient.
byId("patient")?.addEventListener("input", () => (waitingForAnswer ||= !document.querySelector("[data-trip]")));
drawn(byId("main"));
setTimeout(tryAgain, asked ? 0 : 4000);
