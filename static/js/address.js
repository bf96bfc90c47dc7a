// Offers the county's addresses as a location is typed. Nothing is chosen until the dispatcher chooses it.
import { element, markEdited, on, request } from "./page.js";

const PAUSE_MS = 120;

const list = Object.assign(element("ul", "suggestions"), { id: "suggestions", role: "listbox", hidden: true });
list.setAttribute("aria-label", "Addresses");
const sheet = { rel: "stylesheet", href: new URL("../css/console.css", import.meta.url) };
document.head.append(Object.assign(document.createElement("link"), sheet));

const box = () => document.querySelector("#intake[data-addresses] [name=address]");
let offered = [];
let marked = -1;
let chosen = ""; // the address whose position the form holds
let timer;
let asked = 0;

function prepare() {
  if (!box() || box().parentElement.contains(list)) return;
  box().role = "combobox";
  box().setAttribute("aria-autocomplete", "list");
  box().setAttribute("aria-controls", list.id);
  box().after(list);
  chosen = "";
  close();
}

function offer(addresses) {
  offered = addresses;
  list.replaceChildren(...addresses.map(({ address, whereabouts }, n) => {
    const option = element("li", "", element("b", "", address), " ", element("span", "hint", whereabouts));
    return Object.assign(option, { id: `suggestion-${n}`, role: "option" });
  }));
  list.hidden = !addresses.length;
  box()?.setAttribute("aria-expanded", !list.hidden);
  mark(-1);
}

/** An answer that is still on its way is then not shown. */
function close() {
  clearTimeout(timer);
  asked++;
  offer([]);
}

function mark(n) {
  marked = n;
  for (const [at, option] of [...list.children].entries()) option.ariaSelected = at === n;
  if (n < 0) box()?.removeAttribute("aria-activedescendant");
  else box().setAttribute("aria-activedescendant", list.children[n].id);
}

async function search(field) {
  const turn = ++asked;
  const query = new URLSearchParams({ q: field.value.slice(0, 200), near: field.form.elements.place.value });
  const answer = await request(`${field.form.dataset.addresses}?${query}`)
    .then((response) => response.json())
    .catch(() => ({}));
  // The list must not change under someone who is moving through it.
  if (turn !== asked || document.activeElement !== box() || marked >= 0) return;
  offer(answer.results ?? []);
  if (!answer.results) tell("The address list did not answer. Choose what the call is near.");
}

function tell(text) {
  document.getElementById("located").textContent = text;
}

function setPosition(latitude, longitude) {
  const { elements } = box().form;
  elements.latitude.value = latitude;
  elements.longitude.value = longitude;
  markEdited(box());
}

function choose({ address, whereabouts, latitude, longitude }) {
  box().value = chosen = address;
  setPosition(latitude, longitude);
  tell(`From the county's address list, ${whereabouts}.`);
  close();
}

document.addEventListener("input", ({ target }) => {
  if (target.matches("#intake [name=latitude]")) {
    chosen = "";
    tell("Placed on the map. Save to keep it.");
  }
  if (target !== box()) return;
  // A position must not stay with an address that has been typed over.
  if (chosen && !target.value.startsWith(chosen)) {
    chosen = "";
    setPosition("", "");
    tell("");
  }
  mark(-1);
  clearTimeout(timer);
  if (chosen) close();
  else timer = setTimeout(search, PAUSE_MS, target);
});

document.addEventListener("keydown", (event) => {
  if (event.target !== box() || list.hidden || event.altKey) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    mark((Math.max(marked, step < 0 ? 0 : -1) + step + offered.length) % offered.length);
  } else if (marked >= 0 && ["Enter", "Tab"].includes(event.key)) {
    choose(offered[marked]); // Enter then goes on to save, and Tab to the next field
  } else if (event.key === "Escape") {
    close();
  }
});

list.addEventListener("mousedown", (event) => event.preventDefault()); // the cursor stays in the field
list.addEventListener("click", ({ target }) => {
  const at = [...list.children].indexOf(target.closest("li"));
  if (at >= 0) choose(offered[at]);
});
// A moment later, since a live redraw takes the cursor away and gives it back.
document.addEventListener("focusout", () => setTimeout(() => document.activeElement !== box() && close()));

on("drawn", prepare);
prepare();
