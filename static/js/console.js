// The dispatcher's keys, and the prompt that a caller's words raise as they are typed.
import "./address.js";
import { saveFirst } from "./save-first.js";

document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || event.metaKey || event.repeat) return;
  const target = [...document.querySelectorAll("[data-key]")].find(({ dataset }) => [`Key${dataset.key}`, `Digit${dataset.key}`].includes(event.code));
  // A call that is not saved has no units to send yet. Saving it brings them up.
  if (!target && event.code === "KeyS" && document.getElementById("intake")) {
    event.preventDefault();
    saveFirst();
  }
  if (!target) return;
  event.preventDefault();
  if (target.matches("a, button")) target.click();
  else target.querySelector("input:not([type=hidden]), button, a")?.focus();
});

// In a list of choices, a browser takes Enter to mean "open".
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("#intake select")) return;
  event.preventDefault();
  event.target.form.requestSubmit();
});

// A field that is drawn again gets its cursor at the start, where the next words would go in backwards.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches("#intake input[type=text]") && target.selectionEnd === 0) target.selectionStart = target.value.length;
});

document.addEventListener("input", ({ target }) => {
  const phrases = target.name === "complaint" && target.form.dataset.phrases;
  if (phrases) document.getElementById("phrase").hidden = !new RegExp(phrases, "i").test(target.value);
});
