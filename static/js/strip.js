// The status strip: what stands for this person, leaving out what the alarm or the page already says.
import { emit, on } from "./page.js";

const strip = document.getElementById("strip");
let said = new Set();
let html;

function leaveOut() {
  for (const chip of strip.querySelectorAll("[data-subjects]")) {
    chip.toggleAttribute("data-said", chip.dataset.subjects.split(" ").every((subject) => said.has(subject)));
  }
  const chips = strip.querySelector(".strip-chips");
  if (!chips) return;
  // Those that do not fit wrap out of sight, and are counted.
  const rest = strip.querySelector(".strip-rest");
  const unseen = () => [...chips.children].filter((each) => each.offsetTop >= chips.offsetTop + chips.offsetHeight).length;
  rest.textContent = "";
  if (unseen()) rest.textContent = "+0";
  if (rest.textContent) rest.textContent = `+${unseen()}`;
}

on("strip", ({ strip: [fresh] }) => {
  if (fresh.html === html) return;
  const focused = strip.contains(document.activeElement);
  strip.innerHTML = html = fresh.html;
  if (focused) strip.querySelector("summary").focus();
  leaveOut();
  emit("strip-drawn", strip);
});
on("arranged", (subjects) => {
  said = subjects;
  leaveOut();
});

addEventListener("resize", leaveOut);

// Whatever the frame has opened closes on Escape, or on a press or the focus going elsewhere.
function dismiss(target) {
  for (const open of document.querySelectorAll("[data-dismissed][open]")) open.open = open.contains(target);
  emit("dismiss", target);
}
for (const elsewhere of ["click", "focusin"]) document.addEventListener(elsewhere, ({ target }) => target.isConnected && dismiss(target));
document.addEventListener("keydown", ({ key }) => key === "Escape" && dismiss(null));
