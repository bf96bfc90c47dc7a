// The ED's update form: the score as one types, and a short way through by keyboard.
import { element, on } from "./page.js";
import { overloadScore } from "./score.js";

const form = () => document.getElementById("census");

function preview() {
  const counts = [...form().querySelectorAll("#counts input.number")];
  const census = Object.fromEntries(counts.map(({ name, value }) => [name, /^\s*\d{1,3}\s*$/.test(value) ? Number(value) : NaN]));
  const output = document.getElementById("preview");
  if (!census.staffed_beds || Object.values(census).some((count) => !(count <= 500))) {
    return output.replaceChildren(element("span", "hint", "The score appears when every box has a valid number."));
  }
  const rules = JSON.parse(document.getElementById("score-rules").textContent);
  const score = overloadScore(rules, census);
  const [load, word] = score < rules.full ? ["normal", "Has room"] : score > rules.full ? ["overloaded", "Overloaded"] : ["full", "Full"];
  const { last } = document.getElementById("counts").dataset;
  const change = last === "" ? "" : Number(last) === score ? "no change" : `was ${last}`;
  output.replaceChildren("Score ", element("b", "", `${score} `), element("span", `tag ${load}`, word), element("span", "hint", ` ${change}`));
}

// The workstation is shared, and a nurse can be called away with her signature typed in.
let forgetting;
function forgetPasswordSoon() {
  clearTimeout(forgetting);
  forgetting = setTimeout(() => form()?.elements.password && (form().elements.password.value = ""), 45_000);
}

on("drawn", (part) => {
  if (!form() || !part.contains(document.getElementById("counts"))) return;
  preview();
  forgetPasswordSoon();
  // Not on a phone, where it would raise the keyboard.
  if (document.activeElement === document.body && matchMedia("(pointer: fine)").matches) {
    form().elements.staffed_beds.focus({ preventScroll: true });
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.closest("#counts")) preview();
  if (target.form?.id === "census") forgetPasswordSoon();
});

// Typing replaces a count, so 4 over 12 gives 4 and never 124.
document.addEventListener("focusin", ({ target }) => target.matches("#census input") && target.select());

document.addEventListener("keydown", (event) => {
  const { username, password } = form()?.elements ?? {};
  if (!password || event.key !== "Enter") return;
  if (event.target.matches("#census input") && event.target !== password && !password.value) {
    event.preventDefault();
    (username.value ? password : username).focus();
  } else if (event.target.matches("main .notice")) {
    // Focus rests on "Update sent" until the next update is due.
    password.focus();
    event.preventDefault();
  }
});
