// Carries what was typed across a fresh sign-in, in this tab only. Passwords are never kept.
import { on } from "./page.js";

const KEPT = "input:not([type=hidden], [type=password], [type=file]), select, textarea";
const isTick = (field) => field.type === "checkbox" || field.type === "radio";

function signInAgain() {
  const form = document.querySelector("form[data-edited]");
  if (form) {
    const values = [...form.querySelectorAll(KEPT)].map((field) => [field.id, isTick(field) ? field.checked : field.value]);
    sessionStorage.draft = JSON.stringify({ path: location.pathname, values, at: Date.now() });
  }
  location.assign(`/sign-in/?next=${encodeURIComponent(location.pathname + location.search)}`);
}

export function restoreDraft() {
  const draft = JSON.parse(sessionStorage.draft ?? "null");
  delete sessionStorage.draft;
  // Figures typed long ago must not come back looking current.
  if (draft?.path !== location.pathname || Date.now() - draft.at > 15 * 60_000) return;
  for (const [id, value] of draft.values) {
    const field = document.getElementById(id);
    if (!field) continue;
    field[isTick(field) ? "checked" : "value"] = value;
    field.form.dataset.edited = "";
    if (value) field.closest("details")?.setAttribute("open", "");
  }
}

on("sign-in", signInAgain);
document.addEventListener("click", (event) => {
  if (!event.target.closest("[data-sign-in]")) return;
  event.preventDefault();
  signInAgain();
});
