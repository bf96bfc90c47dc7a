// Ages go by the server's clock, since a workstation's may be wrong.
import { on, portal } from "./page.js";

let skew = Date.parse(portal.now) - Date.now();
export const now = () => Date.now() + skew;

export const clockTime = new Intl.DateTimeFormat("en-GB", { timeStyle: "short", timeZone: portal.zone }).format;

export function span(minutes) {
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.floor(minutes / (24 * 60))} days`;
}

function relative(moment) {
  const seconds = (now() - moment) / 1000;
  if (seconds < -5) return `in ${span(Math.ceil(-seconds / 60))}`;
  return seconds < 60 ? "just now" : `${span(Math.floor(seconds / 60))} ago`;
}

function count(within) {
  for (const time of within.querySelectorAll("time[data-ago]")) {
    time.title ||= time.textContent;
    const text = relative(Date.parse(time.dateTime));
    if (time.textContent !== text) time.textContent = text;
  }
}

on("beat", ({ at }) => (skew = Date.parse(at) - Date.now()));
on("drawn", count);
setInterval(() => count(document), 1000);
