from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from edstatus.running import installation, safety, serving
from notifications import mail


class Command(BaseCommand):
    help = "Run the portal of a real installation, after bringing its database up to date."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=serving.port_number, default=8000, help="default: 8000")
        parser.add_argument("--web-only", action="store_true", help="with Redis: neither migrate nor start Celery")
        serving.add_workers_option(parser)
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        existing = installation.require()
        if existing.demo or settings.DEMO:
            raise CommandError("This is a demo. Run it with `edstatus demo`, or `edstatus setup` a real one.")
        if not installation.has_secret_key():
            raise CommandError(f"There is no {settings.SECRET_KEY_FILE}. Check --data, or set SECRET_KEY.")
        if unsafe := list(safety.faults(options["host"], web_only=options["web_only"])):
            raise CommandError(" ".join(unsafe))
        listener = serving.reserve(options["host"], options["port"])
        if not options["web_only"]:
            installation.prepare()
        elif installation.unapplied_migrations():
            raise CommandError("The database is not up to date. Run `edstatus migrate` once, then start this again.")
        if not mail.is_on():
            self.stderr.write("No page goes by e-mail. Set EMAIL_URL, or set it up under Manage.")
        self.stdout.write(f"Serving on http://{options['host']}:{listener.getsockname()[1]}/")
        self.stdout.flush()
        serving.serve(listener, with_celery=not options["web_only"], workers=options["workers"])
