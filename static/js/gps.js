// The phone's position, and whether it can be believed.
import { skew } from "./clock.js";

const ROUGH_METRES = 2000; // a guess from the network, which could name the wrong closest hospital
export const FRESH_MS = 120_000;
export const PRECISELY = { enableHighAccuracy: true, maximumAge: 10_000, timeout: 15_000 };

/** Gives a `fix`, timed by the portal's clock, or else the `fault` that rules it out. */
export function believe({ coords: { latitude, longitude, accuracy }, timestamp }) {
  // A phone with no view of the sky may offer the last fix that it had, however old.
  if (Date.now() - timestamp > FRESH_MS) return { fault: "The phone's position is out of date" };
  if (accuracy > ROUGH_METRES) return { fault: "The phone's position is too rough to use" };
  const at = new Date(Math.min(timestamp, Date.now()) + skew()).toISOString();
  return { fix: { latitude, longitude, accuracy, at } };
}

export const causeOf = ({ code, PERMISSION_DENIED }) =>
  code === PERMISSION_DENIED ? "Location is turned off for this site" : "No GPS fix";

export function locateOnce() {
  return new Promise((resolve) => {
    const found = (position) => resolve(believe(position));
    navigator.geolocation.getCurrentPosition(found, (error) => resolve({ fault: causeOf(error) }), PRECISELY);
  });
}
