"""The simulated county. Its routes and its beat exist only under `edstatus demo`."""
