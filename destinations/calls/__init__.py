"""The call that comes before a transport: intake, dispatch and the time log."""
