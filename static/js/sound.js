// Browsers keep a page silent until it is touched. The button says whether an alarm would be heard, and tests it.
import { steadily } from "./steady.js";

const button = document.getElementById("sound");
const audio = new AudioContext();

export const audible = () => audio.state === "running";

/** Whether it could be heard. */
export function play(pitches) {
  if (!audible()) return false;
  pitches.forEach((frequency, n) => {
    const start = audio.currentTime + n * 0.2;
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setValueAtTime(0, start).linearRampToValueAtTime(0.5, start + 0.02).linearRampToValueAtTime(0, start + 0.18);
    const tone = new OscillatorNode(audio, { frequency, type: "triangle" });
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.2);
  });
  return true;
}

export const ring = () => play([988, 740, 988, 740]);

function show() {
  const on = audible();
  button.textContent = on ? "Sound on: test" : "Sound off: turn on";
  button.classList.toggle("blocked", !on);
  button.hidden = false;
  document.getElementById("muted")?.toggleAttribute("hidden", on);
}

audio.addEventListener("statechange", steadily(show));
for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => audio.resume(), { capture: true });
button.addEventListener("click", () => {
  audio.resume().then(ring);
  // Whoever tests the sound at a desk wants to be told of alarms, also with the window behind another.
  if (globalThis.Notification?.permission === "default" && matchMedia("(pointer: fine)").matches) Notification.requestPermission();
});
setTimeout(steadily(show), 200); // a context that is allowed to run takes a moment to say so
