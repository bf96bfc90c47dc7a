// The crew's form: the policy's terms and further questions, shown when the answers call for them.
import { on } from "./page.js";

const PER_YEAR = { years: 1, months: 12, days: 365.25 };
const FIX_WAIT_MS = 4000;

const form = () => document.getElementById("question");
const all = (selector) => form().querySelectorAll(selector);
let lastTicked;

function showWhatFollows({ target } = {}) {
  if (!form()) return;
  const chosen = new FormData(form()).getAll("categories");
  const { age, age_unit: unit, age_group: group, level } = form().elements;
  const years = age.value.trim() === "" ? Number.NaN : age.value / PER_YEAR[unit.value];
  if (target?.name === "categories") lastTicked = target.checked && target.value;
  // There is room for one category's terms, and none beside a question.
  for (const question of all("[data-with]")) {
    question.hidden = !question.dataset.with.split(" ").some((key) => chosen.includes(key));
  }
  for (const part of all("[data-under]")) {
    const isChild = Number.isNaN(years) ? group.value === "child" : years < part.dataset.under;
    part.hidden = !(isChild || part.querySelector(":checked"));
  }
  const asking = all(":is([data-with], [data-under]):not([hidden])").length > 0;
  for (const note of all("[data-note]")) {
    note.hidden = asking || note.dataset.note !== lastTicked || !chosen.includes(lastTicked);
  }
  for (const rule of all("[data-level]")) rule.hidden = rule.dataset.level !== level.value;
}

/** An arrest is pressed the moment that the page opens, which can be before GPS has answered. */
function awaitFix(event) {
  const { target: asked, submitter } = event;
  const looking = () => asked.querySelector("#gps[data-looking]:not([hidden])");
  if (asked !== form() || !looking() || "waited" in asked.dataset) return;
  event.preventDefault();
  if (asked.hasAttribute("aria-busy")) return;
  asked.setAttribute("aria-busy", "true");
  const giveUpAt = Date.now() + FIX_WAIT_MS;
  const timer = setInterval(() => {
    if (looking() && Date.now() < giveUpAt) return;
    clearInterval(timer);
    asked.removeAttribute("aria-busy");
    asked.dataset.waited = "";
    asked.requestSubmit(submitter);
  }, 100);
}

const dockWatcher = new ResizeObserver(([{ target }]) => {
  document.documentElement.style.setProperty("--dock-height", `${target.offsetHeight}px`);
});

on("drawn", (part) => {
  showWhatFollows();
  if (part.id !== "main") return;
  dockWatcher.disconnect();
  if (form()) dockWatcher.observe(form().querySelector(".dock"));
});
document.addEventListener("input", showWhatFollows);
// In the capture phase, ahead of forms.js.
document.addEventListener("submit", awaitFix, { capture: true });
// A named place wins over coordinates, so a tap on the map clears it.
document.addEventListener("input", ({ target, detail }) => {
  if (detail === "map" && target.form === form()) form().elements.place.value = "";
});
