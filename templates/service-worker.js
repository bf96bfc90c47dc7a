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

self.addEventListener("message", (event) => {
  if (event.data === "claim") event.waitUntil(self.clients.claim());
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  const spare = event.request.mode === "navigate" ? PAGE : ASSETS.find((asset) => asset === pathname);
  if (spare) event.respondWith(fetchOr(event.request, spare));
});

// Once the offline page has been given, its own files are not waited for in turn.
let offlineUntil = 0;

async function fetchOr(request, spare) {
  const kept = () => caches.match(spare, { ignoreVary: true });
  const atOnce = spare === PAGE ? new URL(request.url).pathname === PAGE : Date.now() < offlineUntil;
  const answer = atOnce ? null : fetch(request).catch(() => null);
  // A form's own reply is always waited for.
  const response = await (answer && request.method === "GET" ? Promise.race([answer, silence(answer)]) : answer);
  if (spare === PAGE) offlineUntil = response && response.status < 502 ? 0 : Date.now() + 10_000;
  if (response && response.status < 502) return response;
  return (await kept()) ?? (await (answer ?? fetch(request))) ?? Response.error();
}

// As static/js/signal.js: a slow portal still answers a second, small request, and a dead connection does not.
async function silence(answer) {
  let awaited = true;
  answer.then(() => (awaited = false));
  while (awaited) {
    await new Promise((resume) => setTimeout(resume, 1000));
    const probe = awaited && fetch("/healthz", { cache: "no-store", signal: AbortSignal.timeout(1500) });
    if (probe && !(await probe.catch(() => null))) return null;
  }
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
