// Nobody scrolls a wall display, and smaller type could not be read. So a list that is too long turns its pages.
// Rows are moved out of sight and never changed, which leaves the stream free to patch them.
import { on } from "./page.js";

const PAGE_MS = 10_000;
const HELD_MS = 60_000;
const LISTS = "#board tbody, #strip .strip-chips, [data-turns]";
// A row that is taller than its list goes on over the page, repeating so much of what was last shown.
const OVERLAP = 0.2;

const button = document.getElementById("turn");
const open = new Map(); // by the id of a list, or of what holds it: the number of its open page
let timer;

/** Each page's top and bottom, in pixels down the list. A page ends between two rows wherever it can. */
function pagesOf(list) {
  const room = list.clientHeight;
  const pages = [{ top: 0, bottom: 0 }];
  for (const { offsetTop: top, offsetHeight: height } of room ? list.children : []) {
    const overruns = () => top + height > pages.at(-1).top + room + 1;
    if (overruns() && top > pages.at(-1).top) pages.push({ top });
    while (overruns()) {
      pages.at(-1).bottom = pages.at(-1).top + room;
      pages.push({ top: pages.at(-1).top + Math.ceil(room * (1 - OVERLAP)) });
    }
    pages.at(-1).bottom = Math.max(pages.at(-1).bottom ?? 0, top + height);
  }
  return pages;
}

function show(list, onward) {
  const { id } = list.closest("[id]");
  const pages = pagesOf(list);
  const number = ((open.get(id) ?? 0) + onward) % pages.length;
  const { top, bottom } = pages[number];
  open.set(id, number);
  list.style.setProperty("--turned", `${top}px`);
  list.style.setProperty("--shown", `${bottom - top}px`);
  const label = id === "board" ? button : document.querySelector(`[data-page-of="${id}"]`);
  if (label) Object.assign(label, { textContent: `Page ${number + 1} of ${pages.length}`, hidden: pages.length < 2 });
}

function showAll(onward = 0) {
  for (const list of document.querySelectorAll(LISTS)) show(list, onward);
}

function turnAfter(wait) {
  clearTimeout(timer);
  timer = setTimeout(turn, wait, PAGE_MS);
}

function turn(wait) {
  showAll(1);
  turnAfter(wait);
}

// Once for each frame, however many rows have come, and before that frame is painted.
let asked;
function refit() {
  cancelAnimationFrame(asked);
  asked = requestAnimationFrame(() => showAll());
}

for (const change of ["drawn", "strip-drawn", "arranged", "beat"]) on(change, refit);
addEventListener("resize", refit);
button.addEventListener("click", () => turn(HELD_MS));
refit();
turnAfter(PAGE_MS);
