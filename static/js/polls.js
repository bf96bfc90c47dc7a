// A Med-Alert's bed poll is an alarm with a form in it. What is typed there outlasts a new poll and a change of page.
import { dismiss } from "./alarms.js";
import { emit, on, request } from "./page.js";
import { steady } from "./steady.js";

const FRESH_MS = 15 * 60_000; // beds counted long ago must not come back looking current

const list = document.getElementById("alarms");
const counts = (form) => [...form.querySelectorAll("input:not([type=hidden])")];
const draft = (form) => `poll ${form.dataset.poll}`;

function restore() {
  for (const form of list.querySelectorAll("[data-poll]")) {
    const { values, at } = JSON.parse(sessionStorage[draft(form)] ?? "{}");
    if (Date.now() - at < FRESH_MS) for (const [n, field] of counts(form).entries()) field.value ||= values[n];
  }
}

list.addEventListener("input", ({ target: { form } }) => {
  sessionStorage[draft(form)] = JSON.stringify({ values: counts(form).map(({ value }) => value), at: Date.now() });
});

list.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const body = JSON.stringify(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, Number(value)])));
  const sending = { method: "PUT", headers: { "Content-Type": "application/json" }, body };
  const response = await request(form.dataset.poll, sending).catch(() => null);
  await steady();
  if (response?.ok) {
    delete sessionStorage[draft(form)];
    dismiss(form.closest(".alarm"));
    return emit("resume");
  }
  const said = await response?.json().catch(() => null);
  const why = said ? Object.values(said).flat().join(" ") : "The portal did not answer: try again, or phone dispatch.";
  form.querySelector("output").textContent = `Not sent. ${why}`;
});

on("new-alarm", restore);
restore();
