// Ages and clocks go by the server's time, since a device's may be wrong.
import { on, portal } from "./page.js";
import { steadily } from "./steady.js";

let ahead = portal.now ? Date.parse(portal.now) - Date.now() : (portal.skew ?? 0);
export const skew = () => ahead;
export const now = () => Date.now() + ahead;

export const clockTime = new Intl.DateTimeFormat("en-GB", { timeStyle: "short", timeZone: portal.zone }).format;

export function span(minutes) {
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  return `${Math.floor(minutes / (24 * 60))} days`;
}

// By attribute, what a <time> says when so many seconds have passed since it.
const WORDING = {
  ago(seconds) {
    if (seconds < -5) return `in ${span(Math.ceil(-seconds / 60))}`;
    return seconds < 60 ? "just now" : `${span(Math.floor(seconds / 60))} ago`;
  },
  waited: (seconds) => span(Math.max(0, Math.floor(seconds / 60))),
  due(seconds) {
    if (seconds < 0) return `in ${span(Math.ceil(-seconds / 60))}`;
    return seconds < 120 ? "due now" : `${span(Math.floor(seconds / 60))} late`;
  },
  running(seconds) {
    const whole = Math.max(0, Math.floor(seconds));
    if (whole >= 3600) return span(Math.floor(whole / 60));
    return whole < 60 ? `${whole} s` : `${span(Math.floor(whole / 60))} ${String(whole % 60).padStart(2, "0")} s`;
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
  for (const wait of within.querySelectorAll("time[data-standard]")) {
    const share = (now() - Date.parse(wait.dateTime)) / (wait.dataset.standard * 60_000);
    wait.style.setProperty("--share", Math.min(Math.max(share, 0), 2).toFixed(2));
    wait.toggleAttribute("data-over", share > 1);
  }
  for (const late of within.querySelectorAll("[data-after]")) {
    late.hidden = !(now() - Date.parse(late.dataset.after) >= late.dataset.minutes * 60_000);
  }
}

on("beat", ({ at }) => (ahead = Date.parse(at) - Date.now()));
on("drawn", count);
setInterval(steadily(() => count(document)), 1000);
