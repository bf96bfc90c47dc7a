import { recall } from "./device.js";
import { drawn } from "./page.js";
import "./stamps.js";

// This HTML came from the portal itself, with users' text already escaped.
function fill(id, draw) {
  const section = document.getElementById(id);
  draw(section);
  section.hidden = false;
}

const [trip, board] = [recall("kept-trip"), recall("kept-board")];
if (trip) fill("kept-trip", (section) => (section.innerHTML = trip));
if (board) {
  fill("kept-board", (section) => {
    section.querySelector("time").dateTime = board.at;
    section.querySelector("[data-banners]").innerHTML = board.banners;
    section.querySelector("tbody").innerHTML = board.rows;
  });
  fill("kept-designations", (section) => section.insertAdjacentHTML("beforeend", board.designations));
}
drawn(document.querySelector("main"));

setInterval(async () => {
  const response = await fetch("/healthz", { signal: AbortSignal.timeout(4000) }).catch(() => null);
  const typing = document.querySelector("#transfer:not([hidden] *) [name=receiver_name]")?.value;
  if (response?.ok && !typing) location.replace(location.pathname === "/offline/" ? "/" : location.href.split("#")[0]);
}, 4000 + Math.random() * 2000);
