// An order or a closure arrives at the top of a page that the crew may have scrolled, so the page goes back there.
import { on } from "./page.js";

const told = () => [...document.querySelectorAll("[data-news]")].map(({ dataset }) => dataset.news).join();
let last = told();

on("drawn", (part) => {
  const now = told();
  if (part.id !== "main" && now && now !== last) scrollTo(0, 0);
  last = now;
});
