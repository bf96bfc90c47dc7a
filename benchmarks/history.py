"""Years of records: two hours lived through the real services, and then copied back in time."""

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import DateTimeField, Field, Max, Model
from django.utils import timezone

from destinations.demo.simulation import invent_census
from destinations.transports.models import Decision, Event, Transport
from destinations.transports.services import decisions, offload, trips
from edstatus.accounts.models import User
from edstatus.audit.models import Entry
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital, Report
from edstatus.hospitals.services.reports import submit_report
from notifications.models import Message, Page

QUESTION = {
    "level": "als",
    "age": {"value": 50, "unit": "years"},
    "location": {"latitude": 35.37, "longitude": -119.02},
}
TRIPS = 17  # in two hours, which is about 200 a day
A_DAY = 12
COPIED: tuple[type[Model], ...] = (Report, Decision, Transport, Event, Entry, Message, Page)

_lived: dict[type[Model], int] = {}


def live_two_hours() -> None:
    _all_report()
    crew = User.objects.get(username="crew-als")
    for _ in range(TRIPS):
        decision = decisions.work_out(crew, QUESTION, None, in_worker=True)
        decision.save()
        hospital = Hospital.objects.get(slug=decision.recommendation.destination)
        trip = offload.arrive(
            actor=crew, transport=trips.confirm_destination(actor=crew, decision=decision, hospital=hospital)
        )
        offload.transfer_care(actor=crew, transport=trip, receiver_name="Triage nurse", receiver_role="rn")
    _lived.update({model: _last(model) for model in COPIED})


def repeat(*, days: int, after: int = 0) -> None:
    """Add so many days, before the `after` days that are there."""
    first, last = after * A_DAY + 1, (after + days) * A_DAY
    starts = {model: _last(model) for model in COPIED}

    def copy(field: "Field[object, object]") -> str:
        column, owner = f'"{field.column}"', field.model if field.primary_key else field.related_model
        if owner in COPIED:
            return f"{column} + {starts[owner]} + (n - {first}) * {_lived[owner]}"
        if isinstance(field, DateTimeField):
            return f"{column} - n * interval '2 hours'"
        return f"{column} || ':' || n" if field.unique else column

    with connection.cursor() as cursor:
        with transaction.atomic():
            cursor.execute("SET LOCAL session_replication_role = replica")  # no foreign key is checked
            for model in COPIED:
                table, fields = model._meta.db_table, model._meta.concrete_fields
                columns = ", ".join(f'"{each.column}"' for each in fields)
                cursor.execute(
                    f"INSERT INTO {table} ({columns}) SELECT {', '.join(map(copy, fields))} "
                    f"FROM generate_series({first}, {last}) n, {table} WHERE id <= {_lived[model]}"
                )
            for statement in connection.ops.sequence_reset_sql(no_style(), list(COPIED)):
                cursor.execute(statement)
        _all_report()  # so that the latest reports are the last rows, as they are in use
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")


def _all_report() -> None:
    for hospital in Hospital.objects.all():
        census = invent_census(current_county(), hospital.slug, timezone.now())
        submit_report(actor=User.objects.get(username=f"nurse-{hospital.slug}"), hospital=hospital, census=census)


def _last(model: type[Model]) -> int:
    return int(model._default_manager.aggregate(last=Max("pk"))["last"])
