// An ED hears once of each unit that is coming, or no longer coming, whichever page it has open.
import { keep, recall } from "./device.js";
import { element, on } from "./page.js";
import { play } from "./sound.js";

on("chimes", ({ chimes }) => {
  const heard = recall("chimed", []);
  const fresh = chimes.filter(({ id }) => !heard.includes(id));
  if (fresh.length && play([659, 880])) keep("chimed", [...heard, ...fresh.map(({ id }) => id)].slice(-50));
  document.getElementById("chimes").replaceChildren(...chimes.map(({ text }) => element("p", "notice", element("b", "", text))));
});
