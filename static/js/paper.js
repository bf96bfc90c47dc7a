// The printed board is the downtime sheet. Its head says when it was printed, and what stood for the county then.
import { now } from "./clock.js";
import { element, portal } from "./page.js";

const dayAndTime = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeStyle: "short", timeZone: portal.zone })
  .format;

/** In words alone, since paper has no links. Plain notices, such as one ambulance being inbound, soon pass. */
function notices() {
  const standing = document.querySelectorAll("#strip:has(.strip-chip) .strip-list > li:not(.plain)");
  const listed = [...standing].map(({ className, children: [title, detail] }) =>
    element("li", className, element("b", "", title.textContent), " ", detail?.textContent ?? ""),
  );
  return listed.length ? listed : [element("li", "", "No closure or Med-Alert. Routing is normal.")];
}

function fillIn() {
  const head = document.getElementById("sheet-head");
  if (!head) return;
  head.querySelector("[data-printed]").textContent = `Printed ${dayAndTime(now())}`;
  head.querySelector(".sheet-doubt").hidden = !document.body.classList.contains("not-live");
  head.querySelector("[data-since]").textContent = document.querySelector("#lost [data-since]").textContent;
  head.querySelector(".sheet-notices").replaceChildren(...notices());
}

addEventListener("beforeprint", fillIn);
document.addEventListener("click", ({ target }) => target.closest("[data-prints]") && print());
