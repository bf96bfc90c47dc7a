// What every signed-in page runs. A role's own scripts, such as field.js, come before it.
import "./aim.js";
import "./alarms.js";
import "./answering.js";
import "./chips.js";
import "./forms.js";
import "./live.js";
import "./outcomes.js";
import "./push.js";
import "./ringing.js";
import "./strip.js";
import "./upgrade.js";
import { restoreDraft } from "./drafts.js";
import { drawn, on } from "./page.js";
import { ask, connect } from "./stream.js";

// The map's script is fetched only by a page that shows it, and for a crew only on a press.
function openMap(place) {
  ask("map");
  import("./map.js").then(
    (map) => map.open(place),
    () => (place.textContent = "The map did not load. Reload the page to try again."),
  );
}
on("drawn", (part) => part.querySelectorAll("[data-map]:not([data-waits])").forEach(openMap));
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-opens-map]")) openMap(target.closest("[data-map]"));
});

// Likewise the dispatch console's and the printed board's. A form's answer can bring either up without them.
on("drawn", () => document.getElementById("intake") && import("./console.js"));
// If the portal goes down before this one comes, the sheet says for itself what it lacks.
on("drawn", () => document.getElementById("sheet-head") && import("./paper.js").catch(() => {}));

restoreDraft();
// As after a form that was sent by script: a scanner's next tag must land in its field, and replace the last.
const [first, refused] = ["[autofocus]", ".summary"].map((each) => document.querySelector(`main ${each}`));
if (!first || (refused && !first.value)) document.querySelector("main [data-announce]")?.focus();
else if (refused) first.select();
drawn(document.querySelector("main"));
connect();
