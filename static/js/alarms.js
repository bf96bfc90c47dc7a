// Alarms sound until they are acknowledged, or until the matter is settled.
import { keep, recall } from "./device.js";
import { emit, on, request } from "./page.js";
import { ring } from "./sound.js";
import { steady } from "./steady.js";

const list = document.getElementById("alarms");
const isWall = document.documentElement.classList.contains("wall");
// A wall display changes nothing on the server, so it remembers for itself what it has silenced.
const silenced = new Set(isWall ? recall("silenced", []) : []);

function draw({ id, text, link }) {
  const alarm = document.getElementById("alarm").content.firstElementChild.cloneNode(true);
  alarm.dataset.id = id;
  alarm.querySelector("[data-text]").textContent = text;
  alarm.querySelector("button").addEventListener("click", () => acknowledge(id, link, alarm));
  if (link && !isWall) alarm.querySelector("[data-text]").href = link;
  return alarm;
}

async function acknowledge(id, link, alarm) {
  if (isWall) {
    keep("silenced", [...silenced.add(id)].slice(-100));
    return alarm.remove();
  }
  const response = await request(`/api/v1/pages/${id}/acknowledge/`, { method: "POST" }).catch(() => null);
  await steady();
  if (response?.ok) {
    emit("acknowledged", link);
    return alarm.remove();
  }
  // Someone has heard it, so it can be quiet here. It stays on screen until the portal knows.
  alarm.dataset.quiet = "";
  alarm.querySelector("button").textContent = "Not sent: try again";
}

function sound() {
  if (!document.querySelector(".alarm:not([data-quiet])")) return;
  ring();
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([200, 100, 200]);
}

on("alarms", ({ alarms }) => {
  const sounding = alarms.filter(({ id }) => !silenced.has(id));
  for (const shown of [...list.children]) if (!sounding.some(({ id }) => id === Number(shown.dataset.id))) shown.remove();
  const fresh = sounding.filter(({ id }) => !list.querySelector(`[data-id="${id}"]`));
  list.prepend(...fresh.map(draw));
  if (fresh.length) sound();
});
on("new-alarm", sound);
setInterval(sound, 3000);
