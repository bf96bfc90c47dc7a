// Has this browser show pages as notifications, even with the portal closed.
import { request } from "./page.js";

async function subscribe() {
  if (!navigator.serviceWorker || !window.PushManager) {
    throw new Error("This browser cannot. On an iPhone, add the portal to the home screen and open it from there.");
  }
  if ((await Notification.requestPermission()) !== "granted") throw new Error("Notifications are not allowed for this site. Allow them in the browser's settings.");
  const [{ key }, worker] = await Promise.all([request("/api/v1/me/push/").then((reply) => reply.json()), navigator.serviceWorker.ready]);
  const subscription = await worker.pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
  const reply = await request("/api/v1/me/push/", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(subscription) });
  if (!reply.ok) throw new Error(Object.values(await reply.json()).flat().join(" "));
}

document.addEventListener("click", ({ target }) => {
  if (!target.closest("[data-push]")) return;
  subscribe().then(() => location.reload(), ({ message }) => (document.getElementById("push").textContent = `Not turned on. ${message}`));
});
