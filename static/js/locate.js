// Fills a form's latitude and longitude from the phone, for someone at the scene.
import { on } from "./page.js";
import { steadily } from "./steady.js";

const ROUGH_METRES = 2000; // a guess from the network, which could name the wrong closest hospital
const FRESH_MS = 120_000;

const form = () => document.getElementById("gps")?.closest("form");
let watch;
let fixedAt = 0; // coordinates that came with the page are of unknown age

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
  watch = navigator.geolocation.watchPosition(steadily(found), steadily(failed), { enableHighAccuracy: true, maximumAge: 30_000, timeout: 15_000 });
}

const showStatus = () => document.getElementById("gps")?.toggleAttribute("hidden", Boolean(form().elements.place.value));

on("drawn", (part) => {
  if (part.id !== "main") return;
  locate();
  showStatus();
});
document.addEventListener("input", showStatus);
document.addEventListener("visibilitychange", locate);
