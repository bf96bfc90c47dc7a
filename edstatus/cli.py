"""The `edstatus` command: Django's own, after the few flags that settings depend on."""

import argparse
import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

# Python's default, 700, has it search for cycles dozens of times in one request.
GC_THRESHOLD = 30_000

# Each with its app. They are run without loading Django's settings and apps, which takes most of a start.
WITHOUT_DATABASE = {
    "allocate": "destinations.medalerts",
    "apot": "destinations.offload",
    "check_county": "edstatus.county",
    "decide": "destinations.transports",
    "respond": "destinations.calls",
}

OVERVIEW = """\
Usage: edstatus COMMAND [options]

  demo            Run a simulated county on this machine
  setup           Make a real installation: the county and the first administrator
  serve           Run the portal
  worker, beat    Run one Celery process, when `serve --web-only` leaves that to you
  backup, restore Copy everything to one file, and back, on either database
  doctor          Print the go-live checklist
  health          Say whether all is well, for a container's health check
  reset_password  Give an account a new one-time password
  check_county    Check a county file
  decide          Recommend a destination for each scenario in a file
  allocate        Propose a hospital for each patient of a Med-Alert in a file
  respond         Give a dispatch plan's response to a determinant
  apot            Report offload times straight from ePCR files
  import_offloads Import ePCR files into the portal
  import_addresses
                  Import the county's address points, for dispatch

`edstatus COMMAND --help` gives a command's options. `edstatus help` lists Django's commands too.
"""


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a county's name may not fit the terminal's encoding
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in ("-h", "--help"):
        sys.stdout.write(OVERVIEW)
        return
    if command == "--version":
        version = import_module("importlib.metadata").version("edstatus")
        sys.stdout.write(f"edstatus {version}\n")
        return

    early = argparse.ArgumentParser("edstatus", add_help=False, allow_abbrev=False)
    early.add_argument("--data")
    known, arguments = early.parse_known_args(arguments)
    # Through the environment, so that Celery's child processes get the same settings.
    if data := known.data or os.environ.get("EDSTATUS_DATA"):
        os.environ["EDSTATUS_DATA"] = str(Path(data).expanduser().resolve())
    if command == "demo":
        os.environ["EDSTATUS_DEMO"] = "still" if "--still" in arguments else "living"
        early.add_argument("--county", default="kern")
        os.environ["EDSTATUS_DEMO_COUNTY"] = Path(early.parse_known_args(arguments)[0].county).stem
    if command in WITHOUT_DATABASE:
        os.environ.pop("DJANGO_SETTINGS_MODULE", None)
        found = import_module(f"{WITHOUT_DATABASE[command]}.management.commands.{command}")
        found.Command().run_from_argv(["edstatus", command, *arguments])
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "edstatus.settings"
    try:
        execute_from_command_line(["edstatus", command, *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"edstatus: {error}")
