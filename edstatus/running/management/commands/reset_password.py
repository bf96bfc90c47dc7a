from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.accounts import services
from edstatus.accounts.models import User
from edstatus.running import installation


class Command(BaseCommand):
    help = "Give an account a new one-time password and clear its second factor, when no administrator can sign in."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require()
        if installation.unapplied_migrations():
            raise CommandError("The database is not up to date. Run `edstatus migrate` once, then this again.")
        user = User.objects.filter(username=User.normalize_username(options["username"])).first()
        if user is None:
            raise CommandError(f"There is no account named {options['username']}.")
        password = services.reset_account(actor=None, user=user)
        if user.has_second_factor:
            self.stdout.write("The second factor and its recovery codes are cleared.")
        self.stdout.write(f"One-time password for {user.username}: {password}")
        if not user.is_active:
            self.stderr.write("This account is blocked. It cannot sign in until an administrator unblocks it.")
