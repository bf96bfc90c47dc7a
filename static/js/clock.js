// Ages and clocks go by the server's time, since a device's may be wrong.
import { on, portal } from "./page.js";
import { steadily } from "./steady.js";

let ahead = portal.now ? Date.parse(portal.now) - Date.now() : (portal.skew ?? 0);
export const skew = () => ahead;
export const now = () => Date.now() + ahead;

export const clockTime = new Intl.DateTimeFormat("en-GB", { timeStyle: "short", timeZone: portal.zone }).format;

function span(minutes) {
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.floor(minutes / (24 * 60))} days`;
}

// By attribute, what a <time> says when so many seconds have passed since it.
const WORDING = {
  ago(seconds) {
    if (seconds < -5) return `in ${span(Math.ceil(-seconds / 60))}`;
    return seconds < 60 ? "just now" : `${span(Math.floor(seconds / 60))} ago`;
  },
  waited: (seconds) => span(Math.max(0, Math.floor(seconds / 60))),
  running: (seconds) => {
    const whole = Math.max(0, Math.floor(seconds));
    const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60].slice(whole < 3600 ? 1 : 0);
    return parts.map((part, n) => String(part).padStart(n ? 2 : 1, "0")).join(":");
  },
};

function count(within) {
  for (const [style, words] of Object.entries(WORDING)) {
    for (const time of within.querySelectorAll(`time[data-${style}][datetime]`)) {
      time.title ||= time.textContent;
      const text = words((now() - Date.parse(time.dateTime)) / 1000);
      if (time.textContent !== text) time.textContent = text;
    }
  }
  for (const late of within.querySelectorAll("[data-after]")) {
    late.hidden = !(now() - Date.parse(late.dataset.after) >= late.dataset.minutes * 60_000);
  }
}

on("beat", ({ at }) => (ahead = Date.parse(at) - Date.now()));
on("drawn", count);
setInterval(steadily(() => count(document)), 1000);
