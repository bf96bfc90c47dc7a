// Carries what was typed across another action, a reload or a fresh sign-in, in this tab only. Passwords are never kept.
import { markEdited, on } from "./page.js";

const KEPT = "input:not([type=hidden], [type=password], [type=file]), select, textarea, [data-kept]";
const FRESH_MS = 15 * 60_000; // figures typed long ago must not come back looking current
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
// On a form that others edit too, an untouched field must not come back over their change.
const isChanged = (field) => (isTick(field) ? field.checked !== field.defaultChecked : field.options ? !field.selectedOptions[0].defaultSelected : field.value !== field.defaultValue);

/** By default, only forms marked `data-draft`: leaving any other is a way to cancel it. */
export function saveDraft(selector = "form[data-draft]:has([data-edited]), form[data-draft=changes][data-edited]") {
  const values = typedIn(selector, (form) => form.dataset.draft !== "changes");
  if (values.length) sessionStorage[`draft ${location.pathname}`] = JSON.stringify({ values, at: Date.now() });
}

/** A reload cancels nothing: on a phone it is a slip of the thumb. A form that is being sent may be accepted, so is left out. */
export function saveForReload() {
  const values = typedIn("main form[data-edited]:not([aria-busy])", (form) => form.dataset.draft === "");
  if (values.length) sessionStorage.reloadDraft = JSON.stringify({ values, at: Date.now(), address: location.href });
}

function typedIn(selector, isKeptWhole) {
  const fields = [...document.querySelectorAll(selector)].flatMap((form) => [...form.querySelectorAll(KEPT)]);
  return fields.filter((field) => isKeptWhole(field.form) || isChanged(field)).map((field) => [field.id, isTick(field) ? field.checked : field.value]);
}

function takeReloadDraft() {
  const draft = JSON.parse(sessionStorage.reloadDraft ?? "null");
  delete sessionStorage.reloadDraft;
  return draft?.address === location.href && performance.getEntriesByType("navigation")[0]?.type === "reload" ? draft : null;
}

export function restoreDraft() {
  const name = `draft ${location.pathname}`;
  const reloaded = takeReloadDraft();
  const draft = JSON.parse(sessionStorage[name] ?? "null") ?? reloaded;
  delete sessionStorage[name];
  if (!draft || Date.now() - draft.at > FRESH_MS) return;
  for (const [id, value] of draft.values) {
    const field = document.getElementById(id);
    if (!field) continue;
    field[isTick(field) ? "checked" : "value"] = value;
    markEdited(field);
    if (value) field.closest("details")?.setAttribute("open", "");
  }
}

function signInAgain() {
  saveDraft("form[data-edited]");
  location.assign(`/sign-in/?next=${encodeURIComponent(location.pathname + location.search)}`);
}

// On a slow line, people start typing before this script has come.
for (const field of document.querySelectorAll(KEPT)) {
  if (field.form?.method === "post" && !field.options && field.defaultValue !== undefined && isChanged(field)) markEdited(field);
}

on("sign-in", signInAgain);
document.addEventListener("click", ({ target }) => target.closest("a[href]") && saveDraft());
document.addEventListener("click", (event) => {
  if (!event.target.closest("[data-sign-in]")) return;
  event.preventDefault();
  signInAgain();
});
