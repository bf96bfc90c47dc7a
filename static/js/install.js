// Browsers allow a service worker on HTTPS and on loopback only. The portal works without one.
navigator.serviceWorker?.register("/service-worker.js").catch(() => {});
