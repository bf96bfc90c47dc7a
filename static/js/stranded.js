// What a crew's page does when the question or "Start transport" gets no answer: it goes on at the offline page.
import { keep, recall } from "./device.js";
import { on, portal, request } from "./page.js";
import { queueStart } from "./stamps.js";

const hasOfflinePage = () => Boolean(navigator.serviceWorker?.controller);

function strand(event) {
  const { target: form, detail: { body, pressedAt } } = event;
  if (form.dataset.start || form.dataset.question) {
    const { start, question, unit, to, patient, directions, diverts } = form.dataset;
    const forCall = body.has("for_call") ? body.get("for_call") === "yes" : null;
    const basis = start ? { decision: Number(start) } : { question: JSON.parse(question) };
    const choice = { ...basis, hospital: body.get("hospital") || null, for_call: forCall };
    if (!queueStart({ trip: diverts, diverts: Boolean(diverts), unit, to, patient, directions }, choice, pressedAt)) return;
  } else if (form.id === "question" && hasOfflinePage() && recall("kept-county")) {
    const answers = [...body].filter(([name]) => !["csrfmiddlewaretoken", "once"].includes(name));
    if (body.has("arrest")) answers.unshift(["findings", form.dataset.arrest], ["age_group", body.get("arrest")]);
    keep("kept-question", { answers, at: pressedAt, ...form.dataset });
  } else {
    return;
  }
  event.preventDefault();
  if (hasOfflinePage()) location.assign("/offline/");
}

/** The county's hospitals, lists and roads are fetched once for each version, and after the page has all it needs. */
async function keepCounty() {
  const version = document.getElementById("county-mark")?.dataset.state;
  if (recall("kept-county")?.version === version) return;
  const response = await request("/api/v1/no-signal/").catch(() => null);
  if (response?.ok) keep("kept-county", { ...(await response.json()), version });
}

if ("crew" in portal) {
  document.addEventListener("no-signal", strand);
  on("beat", keepCounty);
  on("drawn", (part) => {
    const { unit, level, air } = part.querySelector("#question")?.dataset ?? {};
    if (unit !== undefined) keep("kept-unit", unit ? { name: unit, level, air: air === "True" } : null);
  });
  // A start that was made with no signal has got through.
  on("started", () => !document.querySelector("form[data-edited]") && location.assign("/crew/"));
}
