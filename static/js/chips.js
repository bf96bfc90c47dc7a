// A common answer fills its text box, where it can still be changed.
document.addEventListener("click", ({ target }) => {
  const chip = target.closest("[data-fills]");
  const box = chip && document.getElementById(chip.dataset.fills);
  if (!box) return;
  box.value = chip.textContent.trim();
  box.dispatchEvent(new Event("input", { bubbles: true }));
});
