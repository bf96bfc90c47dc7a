// The crew's form: the policy's terms, shown when they are needed.
import { on } from "./page.js";

const PER_YEAR = { years: 1, months: 12, days: 365.25 };

const form = () => document.getElementById("question");

function showNotes() {
  if (!form()) return;
  const chosen = new FormData(form()).getAll("categories");
  const { age, age_unit: unit, level } = form().elements;
  const years = age.value.trim() === "" ? NaN : age.value / PER_YEAR[unit.value];
  for (const note of form().querySelectorAll("[data-with]")) {
    // A child's complaints are shown as soon as the age calls for them, since they decide whether to tick it.
    const isChosen = chosen.includes(note.dataset.with);
    note.hidden = !isChosen && !(years < note.dataset.under);
    form().querySelector(`[name=categories][value="${note.dataset.with}"]`).disabled = !isChosen && years >= note.dataset.under;
  }
  for (const rule of form().querySelectorAll("[data-level]")) rule.hidden = rule.dataset.level !== level.value;
}

on("drawn", showNotes);
document.addEventListener("input", showNotes);
// A named place wins over coordinates, so a tap on the map clears it.
document.addEventListener("input", ({ target, detail }) => detail === "map" && target.form === form() && (form().elements.place.value = ""));
