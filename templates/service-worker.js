// Shows the offline page, with the fallback number, when the portal cannot be reached. It stores no live data.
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
  const response = await fetch(request).catch(() => null);
  if (response && response.status < 502) return response;
  return (await caches.match(spare, { ignoreVary: true })) ?? response ?? Response.error();
}
