// The plus and minus beside a count.
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-step]");
  const field = button?.closest(".stepper").querySelector("input");
  if (!field) return;
  field.value = Math.max(0, (Number.parseInt(field.value, 10) || 0) + Number(button.dataset.step));
  field.dispatchEvent(new Event("input", { bubbles: true }));
});
