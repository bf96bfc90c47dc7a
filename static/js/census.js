// The ED's update form: it opens when it is owed, scores as one types, and has a short way through by keyboard.
import { element, emit, on } from "./page.js";
import { figure, overloadScore } from "./score.js";
import "./take-over.js";

const form = () => document.getElementById("census");
const firstBox = () => form().querySelector("input.number");
const CONTROLS = "a, button, input, select, textarea, summary, dialog, #census";

// Whether the nurse has opened the form or put it off. That outlasts the page's redrawing, until an update is sent.
let chosen;
let owed;

function preview() {
  const rules = JSON.parse(document.getElementById("score-rules").textContent);
  const census = Object.fromEntries(rules.inputs.map((box) => [box.key, figure(box, form().elements.namedItem(box.key).value)]));
  const output = document.getElementById("preview");
  if (Object.values(census).some(Number.isNaN)) {
    return output.replaceChildren(element("span", "hint", "Fill every box to see the score."));
  }
  const score = overloadScore(rules, census);
  const { load, label } = rules.bands.find(({ up_to: most }) => most === null || score <= most);
  const { last } = document.getElementById("counts").dataset;
  const change = last === "" ? "" : Number(last) === score ? "no change" : `was ${last}`;
  output.replaceChildren("Score ", element("b", "", `${score} `), element("span", `tag ${load}`, label), element("span", "hint", ` ${change}`));
}

// The workstation is shared, and a nurse can be called away with her signature typed in.
let forgetting;
function forgetPassword() {
  if (form()?.elements.password) form().elements.password.value = "";
}
function forgetPasswordSoon() {
  clearTimeout(forgetting);
  forgetting = setTimeout(forgetPassword, 45_000);
}

function show(open) {
  if (form().hidden !== open) return;
  form().hidden = !open;
  if (!open) forgetPassword();
  emit("rearranged");
}

function choose(open) {
  chosen = open;
  show(open);
}

/** It opens as an update falls due, and closes if a colleague sends one before it is touched. */
function followStanding() {
  const was = owed;
  owed = "owed" in document.getElementById("standing").dataset;
  if (owed === was) return;
  if (owed && chosen === false) chosen = undefined;
  show(chosen ?? (owed || "edited" in form().dataset));
}

function toSignature() {
  const { username, password, phoned_in_by: caller } = form().elements;
  choose(true);
  ((username?.value ? password : username) ?? caller ?? form().querySelector("button.primary")).focus();
  form().querySelector(".sign").scrollIntoView({ block: "nearest" });
}

const BUTTONS = {
  same: toSignature,
  change() {
    choose(true);
    firstBox().focus();
  },
  later() {
    choose(false);
    document.querySelector("main").focus({ preventScroll: true });
  },
};

function belongsOpen() {
  if (form().querySelector(".summary")) chosen = true;
  return chosen ?? (!form().hidden || "edited" in form().dataset);
}

on("replaced", () => {
  if (form()) form().hidden = !belongsOpen();
});

on("drawn", (part) => {
  if (!form()) {
    chosen = undefined;
  } else if (part.contains(form())) {
    owed = "owed" in document.getElementById("standing").dataset;
    show(belongsOpen());
  } else if (part.id === "standing") {
    followStanding();
  }
  if (!form()) return;
  // Putting the update off answers its reminder, as opening it does.
  form().querySelector("[data-census=later]").dataset.shows = document.querySelector("#standing .update")?.dataset.shows ?? "";
  if (!part.contains(document.getElementById("counts"))) return;
  preview();
  forgetPasswordSoon();
  // Not on a phone, where it would raise the keyboard. Nor out of sight: selecting the count would scroll to it, away
  // from the ambulances.
  const inSight = firstBox().getBoundingClientRect().bottom < innerHeight;
  if (inSight && document.activeElement === document.body && matchMedia("(pointer: fine)").matches) {
    firstBox().focus({ preventScroll: true });
  }
});

document.addEventListener("submit", ({ target }) => {
  if (target === form()) chosen = undefined;
});

document.addEventListener("click", (event) => {
  const pressed = BUTTONS[event.target.closest("[data-census]")?.dataset.census];
  if (!pressed) return;
  event.preventDefault();
  pressed();
});

document.addEventListener("input", ({ target }) => {
  if (target.closest("#counts")) preview();
  if (target.form?.id === "census") forgetPasswordSoon();
});

// Typing replaces a count, so 4 over 12 gives 4 and never 124.
document.addEventListener("focusin", ({ target }) => target.matches("#census input") && target.select());

document.addEventListener("keydown", (event) => {
  const { key, target, repeat } = event;
  if (!form() || key !== "Enter" || repeat) return;
  const { password } = form().elements;
  const unsigned = password && !password.value && target.matches("#census input") && target !== password;
  // Wherever the last action left the focus, as long as Enter means nothing there.
  if (unsigned || !target.closest(CONTROLS)) {
    event.preventDefault();
    toSignature();
  }
});
