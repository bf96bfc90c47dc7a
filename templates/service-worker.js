// Shows the offline page, with the fallback number, when the portal cannot be reached. It stores no live data:
// static/js/snapshot.js does that, for crews alone.
const CACHE = "offline-{{ version }}";
const PAGE = "{% url 'offline' %}";
const ASSETS = [{% for name in assets %}"{% static name %}", {% endfor %}];

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll([PAGE, ...ASSETS])).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  const dropOld = (names) => Promise.all(names.filter((name) => name !== CACHE).map((name) => caches.delete(name)));
  event.waitUntil(caches.keys().then(dropOld).then(() => self.clients.claim()));
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  const spare = event.request.mode === "navigate" ? PAGE : ASSETS.find((asset) => asset === pathname);
  if (spare) event.respondWith(fetchOr(event.request, spare));
});

async function fetchOr(request, spare) {
  const answer = fetch(request).catch(() => null);
  // One bar of signal can hang a request for minutes. A form's own reply is always waited for.
  const patience = new Promise((giveUp) => request.method === "GET" && setTimeout(giveUp, spare === PAGE ? 8000 : 2500));
  const response = await Promise.race([answer, patience]);
  if (response && response.status < 502) return response;
  return (await caches.match(spare, { ignoreVary: true })) ?? (await answer) ?? Response.error();
}

self.addEventListener("push", (event) => {
  const { id, text, urgent, link } = event.data.json();
  const options = { body: text, tag: id, requireInteraction: urgent, icon: "{% static 'icon-192.png' %}", data: link };
  event.waitUntil(self.registration.showNotification(urgent ? "URGENT: ED status" : "ED status", options));
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(self.clients.openWindow(event.notification.data || "/"));
});
