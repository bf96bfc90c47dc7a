// A crew that acknowledges a call's alarm is shown the call, unless that would lose something typed.
import { on, portal } from "./page.js";

on("acknowledged", (link) => {
  const elsewhere = link?.startsWith("/calls/") && location.pathname !== link;
  if ("crew" in portal && elsewhere && !document.querySelector("form[data-edited]")) location.assign(link);
});

// The console's scripts are no part of anyone else's load. A form's answer can bring it up without them.
on("drawn", () => document.getElementById("intake") && import("./console.js"));
