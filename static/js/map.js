// Puts a map in each place that {% county_map %} leaves, and keeps it while the page around it is redrawn.
import "../leaflet/leaflet.js";
import { CountyMap } from "./map-county.js";
import { on } from "./page.js";
import { steadily } from "./steady.js";

const maps = new Map(); // by their place's key
const SHEETS = ["../leaflet/leaflet.css", "../css/map.css"];
const styled = Promise.all(document.getElementById("map-styles") ? [] : SHEETS.map(addSheet));

function addSheet(path) {
  const link = Object.assign(document.createElement("link"), { rel: "stylesheet", href: new URL(path, import.meta.url) });
  document.head.append(link);
  return new Promise((resolve) => (link.onload = link.onerror = resolve));
}

export async function open({ dataset: { map: key } }) {
  await styled;
  const place = [...document.querySelectorAll("[data-map]")].find((each) => each.dataset.map === key);
  if (!place || maps.has(key)) return;
  const pressed = place.contains(document.activeElement);
  maps.set(key, new CountyMap(place));
  if (pressed) maps.get(key).canvas.focus();
}

// The same map moves into the new page, so its view, its open list and a drag in progress all go on.
on("drawn", () => {
  const places = new Map([...document.querySelectorAll("[data-map]")].map((each) => [each.dataset.map, each]));
  for (const [key, map] of maps) {
    if (map.root.isConnected) continue;
    if (places.has(key)) {
      map.moveTo(places.get(key));
    } else {
      map.remove();
      maps.delete(key);
    }
  }
});

let due = false;

/** One reading of the stream comes as several events, and is drawn once. A hidden tab draws nothing. */
function refreshSoon() {
  if (due) return;
  due = true;
  requestAnimationFrame(steadily(() => {
    due = false;
    for (const map of maps.values()) map.refresh();
  }));
}

on("map", refreshSoon);
setInterval(refreshSoon, 1000); // ages count on, and a position turns stale, with no word from the portal
