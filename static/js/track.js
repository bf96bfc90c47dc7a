// Reports where the unit is, while the app is open during a trip or a call. Only the last position is ever kept.
import { keep, recall } from "./device.js";
import { locateOnce } from "./gps.js";
import { on, portal, request } from "./page.js";

const EVERY_MS = 30_000;

// It is kept on the phone, so that reports go on from any page and no two tabs both make one.
const tracking = () => recall("tracking");

async function report({ atOnce = false } = {}) {
  const { unit, user, at } = tracking() ?? {};
  if (user !== portal.user || document.hidden || (!atOnce && Math.abs(Date.now() - at) < EVERY_MS)) return;
  keep("tracking", { unit, user, at: Date.now() });
  const { fix } = await locateOnce();
  if (!fix) return;
  const sending = { method: "PUT", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fix) };
  const response = await request(`/api/v1/units/${unit}/position/`, sending).catch(() => null);
  const answer = await response?.json().catch(() => null);
  const over = response?.ok ? answer?.wanted === false : [403, 404, 409].includes(response?.status);
  if (over && tracking()?.unit === unit) keep("tracking", null);
}

function begin(part) {
  const unit = part.querySelector("[data-track]")?.dataset.track;
  const { unit: before, user } = tracking() ?? {};
  if (unit && (unit !== before || user !== portal.user)) keep("tracking", { unit, user: portal.user, at: 0 });
  report();
}

if ("crew" in portal) {
  on("drawn", begin);
  // A new destination is about to be worked out from it.
  on("alarms", ({ alarms }) => alarms.some(({ kind }) => kind === "reroute") && report({ atOnce: true }));
  document.addEventListener("visibilitychange", () => report());
  setInterval(report, 5000);
}
