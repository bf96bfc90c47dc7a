// An alarm is heard, and shows in the tab's title and icon and as a notification, until it is answered.
import { alarms } from "./alarms.js";
import { keep, recall } from "./device.js";
import { on } from "./page.js";
import { ring } from "./sound.js";

const HUSH_MS = 60_000;

const icon = document.querySelector("link[rel=icon]");
const [calmIcon, soundingIcon] = [icon.getAttribute("href"), icon.dataset.sounding];
const notifications = new Map(); // by alarm
let pageTitle;
let marked;
let queued;

const headline = (alarm) => alarm.querySelector(".alarm-words > *").textContent;
// It is kept on the device, so that it holds for every tab and page.
const isHushed = ({ dataset }) => Math.abs(Date.now() - recall("hushed", {})[dataset.subject]) < HUSH_MS;

function setHushed(subject, at) {
  const others = Object.entries(recall("hushed", {})).filter(([, since]) => Date.now() - since < HUSH_MS);
  keep("hushed", { ...Object.fromEntries(others), [subject]: at });
  labelHushes();
}

function labelHushes() {
  for (const alarm of alarms()) {
    const hush = alarm.querySelector("[data-hush]");
    const label = isHushed(alarm) ? "Hushed" : "Hush 1 min";
    if (hush && hush.textContent !== label) hush.textContent = label;
  }
}

function sound() {
  labelHushes();
  if (alarms().every((each) => isHushed(each) || "quiet" in each.dataset)) return;
  ringOnce();
}

function ringOnce() {
  ring();
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([200, 100, 200]);
}

function mark() {
  const all = alarms();
  if (document.title !== marked) pageTitle = document.title; // a form's answer has brought another page
  document.title = all.length ? `(${all.length}) ${headline(all[0])} | ${pageTitle}` : pageTitle;
  marked = document.title;
  const wanted = all.length ? soundingIcon : calmIcon;
  if (icon.getAttribute("href") !== wanted) icon.href = wanted;
  for (const [alarm, notification] of notifications) {
    if (!alarm.isConnected && notifications.delete(alarm)) notification.close();
  }
}

function notify(alarm) {
  if (globalThis.Notification?.permission !== "granted" || document.hasFocus()) return;
  try {
    const options = { body: headline(alarm), tag: alarm.dataset.subject, icon: soundingIcon, requireInteraction: true };
    notifications.set(alarm, Object.assign(new Notification("ED status", options), { onclick: () => window.focus() }));
  } catch {
    // A phone shows notifications only through Web Push.
  }
}

document.addEventListener("click", ({ target }) => {
  const alarm = target.closest("[data-hush]")?.closest(".alarm");
  if (!alarm) return;
  setHushed(alarm.dataset.subject, Date.now());
  alarm.querySelector("input:not([type=hidden]):invalid")?.focus();
});

on("arranged", mark);
on("hush", (subject) => setHushed(subject, Date.now()));
on("unhush", (subject) => setHushed(subject, 0));
on("ring", ringOnce);
on("new-alarm", (alarm) => {
  notify(alarm);
  // Several may come in one reading of the stream, and ring once.
  clearTimeout(queued);
  queued = setTimeout(sound);
});
setInterval(sound, 3000);
