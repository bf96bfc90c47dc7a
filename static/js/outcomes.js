// A success message was true when it was written. It goes once it has been read, or as soon as there is other news.
import { emit, on } from "./page.js";

const READING_MS = 6000;
const LETTER_MS = 50;

function withdraw(message) {
  const focused = message === document.activeElement;
  message?.remove();
  if (focused) emit("resume");
}

on("drawn", (part) => {
  const message = part.querySelector(".passing");
  if (message) setTimeout(withdraw, READING_MS + LETTER_MS * message.textContent.length, message);
});
// An alarm that the action itself raised, such as a bed poll after a declaration, is no reason to doubt it.
let shownAt = Date.now();
on("navigated", () => (shownAt = Date.now()));
on("new-alarm", () => Date.now() - shownAt > 1000 && withdraw(document.querySelector(".passing")));
