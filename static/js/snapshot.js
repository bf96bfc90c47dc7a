// Saves the board and the trip for offline.js.
import { skew } from "./clock.js";
import { keep } from "./device.js";
import { on, portal } from "./page.js";

const groups = {};

function saveBoard({ at }) {
  if (!groups.board) return;
  const html = (group, wanted) => [...(groups[group] ?? [])].flatMap(([id, each]) => (wanted(id) ? each : [])).join("");
  const banners = document.querySelector("#strip:has(.strip-chip) .strip-list")?.outerHTML ?? "";
  keep("kept-portal", { user: portal.user, zone: portal.zone, crew: "", skew: skew() });
  keep("kept-board", { at, banners, rows: html("board", (id) => id.startsWith("hospital-")), designations: html("designations", () => true) });
}

if ("crew" in portal) {
  on("fragments", ({ complete, ...changed }) => {
    for (const [group, items] of Object.entries(changed)) {
      if (complete) groups[group] = new Map();
      for (const { id, html } of items) groups[group]?.set(id, html);
    }
  });
  on("beat", saveBoard);
  // The server opens a crew on its trip whenever it has one.
  if (document.querySelector("[data-no-trip]")) keep("kept-trip", null);
}
