// The dispatcher's keys, and the prompt that a caller's words raise as they are typed.

document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || event.metaKey || event.repeat) return;
  const target = [...document.querySelectorAll("[data-key]")].find(({ dataset }) => [`Key${dataset.key}`, `Digit${dataset.key}`].includes(event.code));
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

// A new call has no draft: one that came back later would pass for the next caller's.
document.addEventListener("click", (event) => {
  const leaving = event.target.closest("a[href]:not([href^='#'], [href^='tel:'])") && document.querySelector("#intake[data-edited]:not([data-draft])");
  if (leaving && !confirm("This call is not saved. Leave, and lose what you typed?")) event.preventDefault();
});

document.addEventListener("input", ({ target }) => {
  const phrases = target.name === "complaint" && target.form.dataset.phrases;
  if (phrases) document.getElementById("phrase").hidden = !new RegExp(phrases, "i").test(target.value);
});
