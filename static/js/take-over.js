// Taking over care is a sheet over My ED, so the nurse never leaves her lists.

const IDLE_MS = 45_000; // a sheet that was walked away from must not hide the next arrest
const sheet = () => document.getElementById("take-over");
let idle;

function closeWhenIdle() {
  clearTimeout(idle);
  idle = setTimeout(() => sheet()?.close(), IDLE_MS);
}

function open(link) {
  const words = (selector) => link.closest(".row").querySelector(selector).textContent.trim();
  const form = sheet().querySelector("form");
  form.action = link.href;
  form.querySelector("[data-failure]")?.remove();
  form.querySelector("[data-unit]").textContent = words(".patient a");
  form.querySelector("[data-patient]").textContent = [words(".patient a + span"), words(".about")].filter(Boolean).join(". ");
  sheet().showModal();
  // Not the name, which would raise a phone's keyboard over the button.
  form.querySelector(".primary").focus();
  closeWhenIdle();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-takes-over]");
  if (link && !event.defaultPrevented) {
    event.preventDefault();
    open(link);
  } else if (event.target.closest("#take-over [data-closes]")) {
    sheet().close();
  }
});
document.addEventListener("input", ({ target }) => target.closest("#take-over") && closeWhenIdle());
