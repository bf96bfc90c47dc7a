// The crew's form: the phone's position, and the notes that go with each problem.
import { on } from "./page.js";

const ROUGH_METRES = 2000; // a guess from the network, which could name the wrong closest hospital
const FRESH_MS = 120_000;

const PER_YEAR = { years: 1, months: 12, days: 365.25 };

const form = () => document.getElementById("question");
let watch;
let fixedAt = Date.now();

function setFix(text, { latitude = "", longitude = "" } = {}) {
  if (!form()) return;
  form().elements.latitude.value = latitude;
  form().elements.longitude.value = longitude;
  document.getElementById("gps").textContent = text;
}

function found({ coords }) {
  fixedAt = Date.now();
  if (coords.accuracy > ROUGH_METRES) setFix("The phone's position is too rough to use. Choose the nearest place.");
  else setFix(`GPS has you to within ${Math.max(1, Math.round(coords.accuracy))} m.`, coords);
}

function failed({ code, PERMISSION_DENIED }) {
  if (form()?.elements.latitude.value && Date.now() - fixedAt < FRESH_MS) return;
  setFix(`${code === PERMISSION_DENIED ? "Location is turned off for this site" : "No GPS fix"}. Choose the nearest place.`);
}

function locate() {
  if (watch !== undefined) navigator.geolocation.clearWatch(watch);
  const status = document.getElementById("gps");
  if (!status || document.hidden) return;
  // The ambulance may have moved while the phone was in a pocket.
  if (!form().elements.latitude.value || Date.now() - fixedAt > FRESH_MS) setFix("Looking for GPS. You can choose a place instead.");
  else status.textContent = "Using the last GPS position.";
  watch = navigator.geolocation.watchPosition(found, failed, { enableHighAccuracy: true, maximumAge: 30_000, timeout: 15_000 });
}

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
  document.getElementById("gps")?.toggleAttribute("hidden", Boolean(form().elements.place.value));
}

on("drawn", (part) => {
  if (part.id !== "main") return;
  locate();
  showNotes();
});
document.addEventListener("input", showNotes);
document.addEventListener("visibilitychange", locate);
