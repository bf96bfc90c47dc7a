// A Med-Alert's bed poll is an alarm with a form in it, and has a page of its own too. What is typed in either outlasts a
// new poll and a change of page, and the poll keeps quiet for as long as somebody is counting.
import { dismiss } from "./alarms.js";
import { emit, on, request } from "./page.js";
import { steady } from "./steady.js";

const FRESH_MS = 15 * 60_000; // beds counted long ago must not come back looking current
const FORMS = "form[data-counts-for]";

const counts = (form) => [...form.querySelectorAll("input:not([type=hidden])")];
const draft = (form) => `draft ${form.dataset.countsFor}`;

function restore() {
  for (const form of document.querySelectorAll(FORMS)) {
    const { values, at } = JSON.parse(sessionStorage[draft(form)] ?? "{}");
    if (Date.now() - at < FRESH_MS) for (const [n, field] of counts(form).entries()) field.value ||= values[n];
  }
}

async function send(form) {
  const figures = [...new FormData(form)].map(([name, value]) => [name, Number(value)]);
  const body = JSON.stringify(Object.fromEntries(figures));
  const sending = { method: "PUT", headers: { "Content-Type": "application/json" }, body };
  const response = await request(form.dataset.poll, sending).catch(() => null);
  await steady();
  if (response?.ok) {
    forget(form);
    dismiss(form.closest(".alarm"));
    return emit("resume");
  }
  const said = await response?.json().catch(() => null);
  const why = said ? Object.values(said).flat().join(" ") : "The portal did not answer: try again, or phone dispatch.";
  form.querySelector("output").textContent = `Not sent. ${why}`;
}

/** A later poll of the same incident starts empty, and sounds at once. */
function forget(form) {
  delete sessionStorage[draft(form)];
  emit("unhush", form.dataset.countsFor);
}

function remember(form) {
  sessionStorage[draft(form)] = JSON.stringify({ values: counts(form).map(({ value }) => value), at: Date.now() });
  emit("hush", form.dataset.countsFor);
}

document.addEventListener("input", ({ target: { form } }) => {
  if (!form?.matches(FORMS)) return;
  remember(form);
  form.querySelector("output")?.replaceChildren();
});

document.addEventListener("pointerdown", ({ target }) => {
  if (target.matches(`${FORMS} input`)) emit("hush", target.form.dataset.countsFor);
});

document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.matches(FORMS)) return;
      if (!form.dataset.poll) return forget(form);
    event.preventDefault();
    send(form);
});

// The page's form has come back refused.
on("navigated", () => document.querySelectorAll(`main ${FORMS}[data-edited]`).forEach(remember));
on("new-alarm", restore);
restore();
