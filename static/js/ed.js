// For an ED's own screens: its bed polls, its chimes, and the board's word that somebody is there.
import "./polls.js";
import { keep, recall } from "./device.js";
import { on, portal, request } from "./page.js";
import { audible, play } from "./sound.js";

// The board goes by the last 45 seconds, and beats come every 5.
const EARSHOT_MS = 27_000;

// An ED hears once of each unit that is coming, or no longer coming, whichever page it has open.
on("strip-drawn", (strip) => {
  const heard = recall("chimed", []);
  const fresh = [...strip.querySelectorAll("[data-chime]")].map((each) => each.dataset.chime).filter((key) => !heard.includes(key));
  if (fresh.length && play([659, 880])) keep("chimed", [...heard, ...fresh].slice(-50));
});

// The stream's beat drives this, since a browser slows a hidden tab's timers. One tab speaks for all.
function attend() {
  if (!("ed" in portal) || !audible() || Math.abs(Date.now() - recall("attended", 0)) < EARSHOT_MS) return;
  keep("attended", Date.now());
  request("/earshot/", { method: "POST" })
    .catch(() => null)
    .then((answer) => answer?.ok || keep("attended", 0));
}
on("beat", attend);
