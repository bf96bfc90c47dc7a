// The dispatcher's keys, and the prompt that a caller's words raise as they are typed.

document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || event.metaKey || event.repeat) return;
  const target = [...document.querySelectorAll("[data-key]")].find(({ dataset }) => [`Key${dataset.key}`, `Digit${dataset.key}`].includes(event.code));
  if (!target) return;
  event.preventDefault();
  if (target.matches("a, button")) target.click();
  else target.querySelector("input:not([type=hidden])").focus();
});

document.addEventListener("input", ({ target }) => {
  const phrases = target.name === "complaint" && target.form.dataset.phrases;
  if (phrases) document.getElementById("phrase").hidden = !new RegExp(phrases, "i").test(target.value);
});
