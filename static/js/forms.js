// Sends forms without leaving the page, so that a failed save keeps what was typed, and sound stays allowed.
import { now } from "./clock.js";
import { restoreDraft, saveDraft, saveForReload } from "./drafts.js";
import { csrfToken, drawn, element, emit, keepEdited, markEdited, parse, request } from "./page.js";
import { watchForSilence } from "./signal.js";
import { steady } from "./steady.js";

document.addEventListener("input", ({ target }) => {
  if (target.form?.method === "post") markEdited(target);
});

// The second half of a double tap would land on whatever button the next page puts under the finger.
document.addEventListener("click", (event) => event.detail > 1 && event.target.closest("main button") && event.preventDefault());

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  // A sign-in in another tab changes the token.
  form.elements.csrfmiddlewaretoken.value = csrfToken();
  // A pushed region is the same for many people, and leaves these blank.
  const { once, stay } = form.elements;
  if (once) once.value ||= crypto.getRandomValues(new Uint32Array(4)).join("-");
  if (stay) stay.value ||= location.pathname;
  if ("plain" in form.dataset) return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  form.setAttribute("aria-busy", "true");
  try {
    await send(form, new FormData(form, event.submitter));
  } finally {
    form.removeAttribute("aria-busy");
  }
});

async function send(form, body) {
  const [wasOffline, pressedAt] = [!navigator.onLine, now()];
  let response, text, told, takenOver;
  // Said once, as soon as it is known. A crew's phone has its own way to go on, and prevents the default.
  const noAnswer = () => {
    if (told || !form.isConnected) return;
    told = true;
    form.removeAttribute("aria-busy");
    takenOver = !form.dispatchEvent(new CustomEvent("no-signal", { bubbles: true, cancelable: true, detail: { body, pressedAt } }));
    if (takenOver) return;
    if (wasOffline) fail(form, "Not sent: you are offline", "Send it again when you have a connection.");
    else unconfirmed(form);
  };
  const answer = request(form.action, { method: "POST", body }).then(async (reply) => [reply, await reply.text()]);
  watchForSilence(answer, noAnswer);
  try {
    [response, text] = await answer;
  } catch {
    return noAnswer();
  }
  await steady();
  if (takenOver || (told && !form.isConnected)) return;
  if (response.status === 401) {
    const link = Object.assign(element("a", "button primary", "Sign in again"), { href: "/sign-in/" });
    link.dataset.signIn = "";
    return fail(form, "Not sent: your sign-in has ended", "Sign in, then send it again.", link);
  }
  if (response.status >= 500) return noAnswer();
  const page = parse(text);
  if (page.querySelector("meta[name=portal]")) return withStylesOf(page, () => show(page, response, form, body));
  if (response.redirected) return location.assign(response.url);
  const isJson = response.headers.get("Content-Type") === "application/json";
  fail(form, "Not sent", isJson ? JSON.parse(text).detail : `The portal refused it (${response.status}).`);
}

const unconfirmed = (form) =>
  fail(form, "Not confirmed: the portal did not answer", "Treat it as not saved, and send it again. It will not count twice.");

function fail(form, title, advice, ...more) {
  for (const old of document.querySelectorAll("[data-failure], .notice.good")) old.remove();
  const fallback = document.getElementById("fallback").cloneNode(true);
  fallback.removeAttribute("id");
  const summary = element("div", "summary", element("h2", "", title), element("p", "", `${advice} What you typed is kept.`), ...more, fallback);
  Object.assign(summary, { role: "alert", tabIndex: -1 }).dataset.failure = "";
  (form.id ? form : document.getElementById("main")).prepend(summary);
  summary.focus();
}

/** A page's own styles are loaded before it is shown, and those of the last page then go. */
async function withStylesOf(page, change) {
  const own = (holder) => [...holder.head.querySelectorAll("link[rel=stylesheet][href*='/css/pages/']")];
  const lacking = (links, others) => links.filter((link) => !others.some((other) => other.getAttribute("href") === link.getAttribute("href")));
  const [had, wanted] = [own(document), own(page)];
  const load = (link) => new Promise((done) => document.head.append(Object.assign(link, { onload: done, onerror: done })));
  await Promise.all(lacking(wanted, had).map(load));
  for (const link of lacking(had, wanted)) link.remove();
  change();
}

function show(page, response, form, sent) {
  const keepsPlace = "keepsPlace" in form.dataset;
  const typedSince = keepsPlace ? [...form.elements].filter((field) => differs(field, sent)) : [];
  const place = [form.contains(document.activeElement) && keepsPlace && document.activeElement.id, form.closest("main [id]")?.id];
  // The server never sends a password back. Keep one that it did not object to.
  const passwords = response.ok ? [] : [...form.querySelectorAll("[type=password]")];
  const moved = response.redirected && response.url !== location.href;
  const stayed = response.redirected && !moved;
  const typingIn = stayed && document.activeElement.matches("input") && document.activeElement.form !== form && document.activeElement.id;
  // A form with no action means the address that drew it, which the browser is not at if the answer came with no redirect.
  if (!response.redirected && response.url !== location.href.split("#")[0]) {
    for (const each of page.querySelectorAll("main form[method=post]:not([action])")) each.setAttribute("action", response.url);
  }
  delete form.dataset.edited;
  // What was accepted is no longer a draft. Coming back as one, it would hold the form open and keep newer figures out.
  if (response.ok) for (const part of form.querySelectorAll("[data-edited]")) delete part.dataset.edited;
  saveDraft();
  if (stayed) keepEdited(document.querySelectorAll("main form[id][data-edited]:not([data-draft])"), page);
  for (const id of ["nav", "main"]) document.getElementById(id).replaceWith(page.getElementById(id));
  for (const { id, value } of passwords) {
    const field = document.getElementById(id);
    if (field && !field.hasAttribute("aria-invalid")) field.value = value;
  }
  document.title = page.title;
  if (moved) history.pushState(null, "", response.url);
  shown = address();
  restoreDraft();
  typedSince.forEach(carryOver);
  // Whatever was open opens again before the page is laid out, or the browser would scroll to make up for it.
  emit("replaced");
  const main = document.getElementById("main");
  // A button that only changes something on the same page leaves the reader where they were.
  const isPreview = response.ok && !response.redirected;
  if (moved || isPreview || main.querySelector("[data-announce]:not(.passing)")) scrollTo(0, 0);
  const next = main.querySelector("[autofocus]");
  const former = (keepsPlace || !moved) && refind(place);
  (refind([typingIn]) || (response.ok && next) || main.querySelector("[data-announce]") || former || main).focus({ preventScroll: response.ok });
  // After a refusal too, a scanner's next tag must replace the last and not be lost.
  if (next?.value && !response.ok) {
    next.focus({ preventScroll: true });
    next.select();
  }
  drawn(main);
  emit("navigated");
}

/** Someone on the phone goes on typing while the save is on its way. */
const differs = (field, sent) =>
  field.matches("[id]:is(input:not([type=hidden]), select)") && (field.type === "checkbox" ? field.checked !== sent.has(field.name) : field.value !== sent.get(field.name));

function carryOver({ id, value, checked }) {
  const field = document.getElementById(id);
  if (field) markEdited(Object.assign(field, { value, checked }));
}

/** The first of these that is still on the page, so that Tab goes on from there and not from the top. */
function refind(ids) {
  const found = ids.map((id) => id && document.getElementById(id)).find(Boolean);
  if (found && found.tabIndex < 0) found.tabIndex = -1;
  return found;
}

const address = () => location.pathname + location.search;
let shown = address();
addEventListener("popstate", () => address() !== shown && location.reload());
// After Back, the address is already another page's, which must not get this one's typing.
addEventListener("pagehide", () => address() === shown && saveForReload());
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

document.addEventListener("click", ({ target }) => target.closest("[data-print]") && print());

// A link in an error summary puts the cursor in its field, or on a group's first choice.
document.addEventListener("click", (event) => {
  const link = event.target.closest(".summary a[href^='#']");
  const target = link && document.getElementById(link.hash.slice(1));
  if (!target) return;
  event.preventDefault();
  (target.querySelector("input") ?? target).focus();
});
