import shlex
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from edstatus.accounts import services as accounts
from edstatus.core.models import Installation
from edstatus.county import loader
from edstatus.county import services as county
from edstatus.files.reading import FileError, read_text
from edstatus.running import installation


class Command(BaseCommand):
    help = "Make a real installation: the secret key, the database, the county and the first administrator."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--county", metavar="NAME", type=loader.path_of, default=loader.KERN, help=loader.HELP)
        parser.add_argument("--admin", metavar="NAME", default="admin", help="the first administrator's user name")
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            text = read_text(options["county"])
            loaded = loader.parse_new(text, str(options["county"]))
        except FileError as error:
            raise CommandError(error) from None
        if existing := installation.find():
            raise CommandError(
                "This database holds a demo. Give a real installation its own --data folder and database."
                if existing.demo
                else "This installation is already set up. Run `edstatus serve`; load a new county file in the portal. "
                "For a separate one, give it its own --data folder and database."
            )
        for warning in loader.warnings(text, str(options["county"])):
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
        installation.prepare()
        try:
            with transaction.atomic():
                Installation.objects.create(demo=False)
                county.install(text=text)
                admin, password = accounts.create_first_administrator(username=options["admin"])
        except ValidationError as error:
            raise CommandError(f"--admin: {' '.join(error.messages)}") from None
        self.stdout.write(
            f"{loaded.name} is set up in {settings.DATA_DIR}\n\n"
            f"  User name:          {admin.username}\n"
            f"  One-time password:  {password}\n\n"
            "Have a phone with an authenticator app at hand: an administrator's sign-in needs a second factor.\n"
            f"The fallback phone number is {loaded.fallback_phone}. The go-live checklist starts with checking it.\n"
            f"Next: edstatus serve --data {shlex.quote(str(settings.DATA_DIR))}"
        )
