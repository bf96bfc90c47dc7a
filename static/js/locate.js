// Fills a form's latitude and longitude from the phone, for someone at the scene.
import { now } from "./clock.js";
import { FRESH_MS, PRECISELY, believe, causeOf } from "./gps.js";
import { on } from "./page.js";
import { steadily } from "./steady.js";

const AGAIN_MS = 45_000; // a phone that is not moving may report nothing new until it is asked
const LOOKING = "Looking for GPS. You can choose a place instead.";

const form = () => document.getElementById("gps")?.closest("form");
let watch;
let fixedAt = 0; // coordinates that came with the page are of unknown age
const hasFreshFix = () => form()?.elements.latitude.value && now() - fixedAt < FRESH_MS;

function setFix(text, { latitude = "", longitude = "", at = "" } = {}) {
  if (!form()) return;
  const { elements } = form();
  [elements.latitude.value, elements.longitude.value] = [latitude, longitude];
  if (elements.located_at) elements.located_at.value = at;
  document.getElementById("gps").textContent = text;
  document.getElementById("gps").toggleAttribute("data-looking", text === LOOKING);
  fixedAt = at ? Date.parse(at) : 0;
  form().dispatchEvent(new Event("located"));
}

function found(position) {
  const { fix, fault } = believe(position);
  if (fix) setFix(`GPS has you to within ${Math.max(1, Math.round(fix.accuracy))} m.`, fix);
  else lost(fault);
}

function lost(cause) {
  if (!hasFreshFix()) setFix(`${cause}. Choose the nearest place.`);
}

function locate() {
  if (watch !== undefined) navigator.geolocation.clearWatch(watch);
  const status = document.getElementById("gps");
  if (!status || document.hidden) return;
  // The ambulance may have moved while the phone was in a pocket.
  if (!hasFreshFix()) setFix(LOOKING);
  const failed = (error) => lost(causeOf(error));
  watch = navigator.geolocation.watchPosition(steadily(found), steadily(failed), PRECISELY);
}

function showStatus() {
  document.getElementById("gps")?.toggleAttribute("hidden", Boolean(form().elements.place.value));
}

on("drawn", (part) => {
  if (part.id !== "main") return;
  fixedAt = 0;
  locate();
  showStatus();
});
document.addEventListener("input", showStatus);
document.addEventListener("visibilitychange", locate);
setInterval(steadily(() => now() - fixedAt > AGAIN_MS && locate()), AGAIN_MS);
