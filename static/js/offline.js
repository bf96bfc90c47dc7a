setInterval(async () => {
  const response = await fetch("/healthz", { signal: AbortSignal.timeout(4000) }).catch(() => null);
  if (response?.ok) location.replace(location.pathname === "/offline/" ? "/" : location.href.split("#")[0]);
}, 4000 + Math.random() * 2000);
