// The alarm: the gravest thing that waits for this person and that the page does not show, with "3 more" for the rest.
import { recall } from "./device.js";
import { drawn, emit, on, parse } from "./page.js";
import { steadily } from "./steady.js";
import { present } from "./stream.js";

const SETTLING_MS = 600; // a press that was meant for the last alarm must not land on the next
const TYPING_MS = 4000;
const SHOWING = "[data-shows]:not(.map *)"; // the map has its own use for the word

const list = document.getElementById("alarms");
const more = document.getElementById("more-alarms");
const inView = new Set(); // the page's own elements that show a subject
const answered = new Set(); // pages that this tab has answered, which the stream may still be carrying
let shown = first();
let typedAt = 0;

export const isWall = document.documentElement.classList.contains("wall");
export const words = (text = "") => text.split(" ").filter(Boolean);
export const alarms = () => [...list.children];

function first() {
  return list.querySelector(".alarm:not([data-said])");
}

export function dismiss(alarm) {
  for (const page of words(alarm.dataset.pages)) answered.add(page);
  alarm.remove();
  arrange();
}

/** A wall display changes nothing on the server, so it remembers for itself what it has silenced. */
function isOver({ dataset }) {
  const silenced = isWall ? recall("silenced", []).map(String) : [];
  return dataset.pages && words(dataset.pages).every((page) => answered.has(page) || silenced.includes(page));
}

function update() {
  const [own, shared] = [present("alarms"), present("team_alarms")];
  if (!own || !shared) return;
  // Whatever is being typed in stays in front.
  if (Date.now() - typedAt < TYPING_MS && list.contains(document.activeElement)) {
    if (list.children.length < (own.length || shared.length)) emit("ring");
    return setTimeout(steadily(update), 1000);
  }
  const before = new Map(alarms().map((each) => [each.dataset.subject, each]));
  const fresh = (own.length ? own : shared).map(({ html }) => document.adoptNode(parse(html).body.firstElementChild)).filter((each) => !isOver(each));
  const wanted = fresh.map((each) => renew(before.get(each.dataset.subject), each));
  const focused = list.contains(document.activeElement) && document.activeElement;
  for (const old of before.values()) if (!wanted.includes(old)) old.remove();
  for (const [place, alarm] of wanted.entries()) if (list.children[place] !== alarm) list.insertBefore(alarm, list.children[place]);
  drawn(list);
  arrange();
  if (focused) focused.focus({ preventScroll: true });
  if (focused && !list.contains(document.activeElement)) emit("resume");
  for (const alarm of wanted) if (![...before.values()].includes(alarm)) emit("new-alarm", alarm);
}

/** The same matter keeps its element, and so its focus and what was typed in it. A further page makes it new. */
function renew(old, fresh) {
  if (!old || (!old.querySelector("form") && old.dataset.pages !== fresh.dataset.pages)) return fresh;
  Object.assign(old.dataset, fresh.dataset);
  const [was, now] = [old, fresh].map((each) => each.querySelector(".alarm-words"));
  if (wording(was) !== wording(now)) was.replaceWith(now);
  for (const { name, value } of fresh.querySelectorAll("[type=hidden]")) old.querySelector(`[name=${name}]`).value = value;
  return old;
}

const wording = (part) => [...part.children].map((each) => each.dateTime ?? each.textContent).join();

function arrange() {
  const said = new Set([...inView].flatMap((each) => words(each.dataset.shows)));
  for (const alarm of alarms()) {
    alarm.toggleAttribute("data-said", said.has(alarm.dataset.subject));
    alarm.querySelector(`[data-acts][href="${location.pathname}"]`)?.remove();
  }
  const top = first();
  if (top !== shown) settle(top);
  for (const { dataset } of [...list.querySelectorAll("[data-said]"), top].filter(Boolean)) {
    for (const subject of [dataset.subject, ...words(dataset.covers)]) said.add(subject);
  }
  const sounding = alarms().map((each) => each.dataset.subject);
  for (const part of document.querySelectorAll(SHOWING)) {
    part.toggleAttribute("data-sounding", words(part.dataset.shows).some((subject) => sounding.includes(subject)));
  }
  offerMore(top);
  emit("arranged", said);
}

function settle(top) {
  if (shown && top) {
    list.classList.add("settling");
    setTimeout(() => list.classList.remove("settling"), SETTLING_MS);
  }
  shown = top;
  // In a short window the alarm floats over the page.
  const typing = document.activeElement.closest("main :is(input, select, textarea)");
  if (top && typing?.getBoundingClientRect().top > 0) typing.scrollIntoView({ block: "nearest" });
}

function offerMore(top) {
  if (!list.children.length) more.ariaExpanded = "false";
  const others = list.children.length - (top ? 1 : 0);
  const text = top?.querySelector(".alarm-words");
  const cut = text && (text.scrollHeight > text.clientHeight + 2 || !top.querySelector("button").offsetParent);
  const label = others ? `${others} ${top ? "more" : "sounding"}` : cut && "Show all";
  more.textContent = more.ariaExpanded === "true" ? "Close" : label || "";
  more.hidden = !more.textContent;
}

function expand(open) {
  more.ariaExpanded = String(open);
  offerMore(first());
}

const watcher = new IntersectionObserver(
  steadily((entries) => {
    for (const { target, intersectionRatio, intersectionRect } of entries) {
      inView[intersectionRatio >= 0.9 || intersectionRect.height > innerHeight / 2 ? "add" : "delete"](target);
    }
    arrange();
  }),
  { rootMargin: `-${list.closest("header").offsetHeight}px 0px 0px`, threshold: [0, 0.25, 0.5, 0.75, 0.9] },
);

on("drawn", (part) => {
  if (part === list) return;
  for (const each of inView) if (!each.isConnected || !each.dataset.shows) inView.delete(each);
  const showing = document.querySelectorAll(SHOWING);
  watcher.disconnect();
  for (const each of showing) watcher.observe(each);
  if (!showing.length) arrange();
});
on("alarms", update);
on("team-alarms", update);
on("dismiss", (target) => more.ariaExpanded === "true" && target !== more && !list.contains(target) && expand(false));
more.addEventListener("click", () => expand(more.ariaExpanded !== "true"));
list.addEventListener("input", () => (typedAt = Date.now()));
list.addEventListener("submit", () => (typedAt = 0));
addEventListener("resize", () => offerMore(first()));
alarms().filter(isOver).forEach(dismiss);
