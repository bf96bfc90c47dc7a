import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.offload import printing, selectors
from destinations.offload.models import Batch
from destinations.offload.services import imports
from edstatus.core.errors import Conflict
from edstatus.running import installation


class Command(BaseCommand):
    help = "Preview ePCR files, and then import them into the portal."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        printing.add_file_arguments(parser, nargs="*")
        parser.add_argument("--yes", action="store_true", help="import without asking")
        parser.add_argument("--undo", metavar="NUMBER", type=int, help="undo that import instead")
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if bool(options["files"]) == bool(options["undo"]):
            raise CommandError("Give either files, or --undo NUMBER.")
        installation.require()
        if options["undo"]:
            return self.undo(options["undo"])
        with printing.progress(self) as progress:
            batch = imports.read_here(
                [(each, each.name) for each in options["files"]], dict(options["column"]), progress
            )
        if batch.state == Batch.State.NEEDS_COLUMNS:
            imports.discard(actor=None, batch=batch)
            raise CommandError(f"{batch.notes[0]}. {printing.column_advice(batch.headers, batch.read_as[0].ties)}")
        if batch.state != Batch.State.PREVIEW:
            raise CommandError(" ".join(batch.notes))
        self.preview(batch)
        if options["yes"] or (sys.stdin.isatty() and input("Import these? [y/N] ").lower().startswith("y")):
            imports.confirm(actor=None, batch=batch)
            return self.stdout.write(f"Imported. To undo it: edstatus import_offloads --undo {batch.pk}")
        imports.discard(actor=None, batch=batch)
        return self.stdout.write("Nothing was imported. Add --yes to import it.")

    def preview(self, batch: Batch) -> None:
        places = selectors.Places()
        tally = selectors.tally(batch.offloads.all(), places)
        account = printing.rows_read(batch.account["rows"], tally, batch.account["left_out"])
        lines = [*printing.lines(tally), *printing.columns_read(batch.read_as), *account, *batch.notes]
        lines.append("Records: " + ", ".join(f"{count} {name}" for name, count in selectors.novelty(batch).items()))
        if unknown := selectors.unknown_destinations(places, batch):
            lines.append(f"Destinations to match in the portal: {', '.join(places.name[each.pk] for each in unknown)}")
        self.stdout.write("\n".join(lines))

    def undo(self, number: int) -> None:
        try:
            imports.undo(actor=None, batch=Batch.objects.get(pk=number))
        except Batch.DoesNotExist:
            raise CommandError(f"There is no import {number}.") from None
        except Conflict as error:
            raise CommandError(error) from None
        self.stdout.write(f"Import {number} is undone.")
