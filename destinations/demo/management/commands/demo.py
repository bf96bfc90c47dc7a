import os
import sys
import threading
import webbrowser
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from destinations.demo import ambulances, busy, cast, dispatch, offloads, past, phones, simulation
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.core.models import Installation
from edstatus.county import loader
from edstatus.county import services as county
from edstatus.county.selectors import current_county
from edstatus.files.reading import FileError, read_text
from edstatus.running import installation, serving

LOOPBACK = "127.0.0.1"


class Command(BaseCommand):
    help = "Run the whole portal for a simulated county, on this machine only."
    requires_system_checks = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> Any:
        # `edstatus.cli` looks for --still, --county and --data spelt out.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=serving.port_number, default=8000, help="default: 8000")
        parser.add_argument("--county", metavar="NAME", type=loader.path_of, help=loader.HELP)
        parser.add_argument("--still", action="store_true", help="no simulation: hospitals start with no score")
        parser.add_argument("--busy", action="store_true", help="start in the busiest minute")
        parser.add_argument("--open", action="store_true", help="open the portal in a browser")
        parser.add_argument("--web-only", action="store_true", help="with Redis: start no Celery processes")
        serving.add_workers_option(parser)
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        existing = installation.find()
        if existing and not existing.demo:
            raise CommandError("This database holds real data, so the demo will not run on it. Give the demo its own.")
        text = _county_file(options["county"] or loader.KERN)
        listener = serving.reserve(LOOPBACK, options["port"])
        installation.prepare()
        if existing and options["county"] and (held := current_county().name) != loader.parse(text).name:
            raise CommandError(f"The demo in {settings.DATA_DIR} is of {held}. Give another folder with --data.")
        phones.connect(f"http://{LOOPBACK}:{listener.getsockname()[1]}")
        with transaction.atomic():
            if not existing:
                Installation.objects.create(demo=True)
                county.install(text=text)
            cast.ensure_accounts()
            cast.fill_roster()
            if not existing:
                cast.equip()
                dispatch.post_units()
            if not existing and not options["still"]:
                past.write_hospitals()
                simulation.write_history()
                offloads.import_a_year()
                cast.hire_simulated_crews()
                past.write_trips()
                simulation.move_statuses()
                ambulances.set_scene()
                phones.give(User.objects.get(username="oncall"))
        if options["busy"]:
            try:
                busy.begin()
            except Conflict as error:
                raise CommandError(error) from None
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        self.stdout.write(
            f"The demo is at {address}\nIts data and accounts are in {settings.DATA_DIR}\nCtrl+C stops it."
        )
        self.stdout.flush()
        if options["open"] and sys.stdout.isatty() and _has_desktop():
            threading.Timer(1.5, webbrowser.open, [address]).start()
        serving.serve(listener, with_celery=not options["web_only"], workers=options["workers"])


def _county_file(path: Path) -> str:
    """Kern's has dispatch turned on, so that the console can be tried."""
    try:
        text = read_text(path)
        loader.parse_new(text, str(path))
    except FileError as error:
        raise CommandError(error) from None
    return dispatch.with_plan(text, "pinellas") if path == loader.KERN else text


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser over the demo's own terminal."""
    return sys.platform in ("darwin", "win32") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ))
