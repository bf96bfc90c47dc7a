import "./alarms.js";
import "./calls.js";
import "./census.js";
import "./chimes.js";
import "./forms.js";
import "./live.js";
import "./locate.js";
import "./polls.js";
import "./push.js";
import "./question.js";
import "./snapshot.js";
import "./stamps.js";
import "./stranded.js";
import "./track.js";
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

restoreDraft();
// As after a form that was sent by script: a scanner's next tag must land in its field, and replace the last.
const [first, refused] = ["[autofocus]", ".summary"].map((each) => document.querySelector(`main ${each}`));
if (!first || (refused && !first.value)) document.querySelector("main [data-announce]")?.focus();
else if (refused) first.select();
drawn(document.querySelector("main"));
connect();
