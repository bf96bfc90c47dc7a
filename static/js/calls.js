// A crew that acknowledges a new call's alarm has acknowledged the call: tell dispatch, and show it to them.
import { on, parse, portal, request } from "./page.js";

const BUTTON = "button[name=step][value=acknowledged]";

on("acknowledged", async (link) => {
  if (!("crew" in portal) || !link?.startsWith("/calls/")) return;
  try {
    const button = parse(await (await request(link, { headers: { "X-Background": "1" } })).text()).querySelector(BUTTON);
    if (!button) return;
    const body = new URLSearchParams({ step: button.value });
    await request(button.form.getAttribute("action"), { method: "POST", body, redirect: "manual" });
  } catch {
    // The call's own page still has the button.
  }
  if (location.pathname !== link) location.assign(link);
});
