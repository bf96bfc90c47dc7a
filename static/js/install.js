// Browsers allow a service worker on HTTPS and on loopback only. The portal works without one.
navigator.serviceWorker?.register("/service-worker.js").catch(() => {});
// A page that was loading just as the worker started, or that was reloaded by force, is not yet in its care.
navigator.serviceWorker?.ready.then(({ active }) => navigator.serviceWorker.controller || active.postMessage("claim"));

// A sign-in that has ended, however it did, takes the kept board with it. Unsent times wait for their owner.
if (document.querySelector("[data-signed-out]")) for (const name of ["portal", "board", "trip", "county", "unit", "question"]) localStorage.removeItem(`kept-${name}`);
