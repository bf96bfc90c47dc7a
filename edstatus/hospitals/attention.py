from collections import defaultdict
from collections.abc import Iterator, Set
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Value
from django.dispatch import receiver
from django.urls import reverse

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, EVERYONE, REPORTERS, Role
from edstatus.accounts.selectors import with_role
from edstatus.attention.items import Action, Chip, Item, Rank
from edstatus.attention.signals import within_earshot
from edstatus.attention.sources import alarm, source
from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Closure, Hospital, interval_minutes
from edstatus.hospitals.services.county import mark_attended
from edstatus.inbox.services import sentence
from edstatus.live.listeners import EMS_SCREENS, SCREENS, organization_screens
from edstatus.web.templatetags.portal import clock

alarm("closed", Rank.URGENT)
alarm("closure-answered", Rank.URGENT)
alarm("closure-asked", Rank.DECISION)
alarm("status-asked", Rank.DECISION, "Answer")
alarm("status-news", Rank.DECISION)
alarm("update", Rank.LATE, "Update")
alarm("overdue", Rank.LATE)
alarm("advisory", Rank.NEWS)


@receiver(within_earshot)
def note_attendance(user: User, **kwargs: Any) -> None:
    mark_attended({user.organization_id})


@Prepared
def _unfinished() -> QuerySet[Closure]:
    return selectors.unfinished_closures()


@source(EVERYONE)
def closures(audiences: Set[str]) -> Iterator[Item]:
    """A request is for that hospital and EMS staff alone, until it is approved."""
    for closure in _unfinished():
        if closure.state == Closure.State.REQUESTED:
            yield _to_decide(closure)
            yield _awaiting_approval(closure)
        else:
            yield _closed(closure)
            yield _to_review(closure)


def _closed(closure: Closure) -> Item:
    name = closure.hospital.name
    return Item(
        subject=f"closed:{closure.hospital_id}",
        to=SCREENS,
        rank=Rank.URGENT,
        since=closure.decided_at,
        title=f"{name} is CLOSED",
        detail=f"Do not transport there. {sentence(closure.reason)}",
        link=reverse("board"),
        chip=Chip(f"CLOSED: {name}", "closed", "{} hospitals CLOSED"),
    )


def _awaiting_approval(closure: Closure) -> Item:
    return Item(
        subject=f"closure-asked:{closure.hospital_id}",
        to=organization_screens(closure.hospital_id),
        rank=Rank.DECISION,
        since=closure.requested_at,
        title="Closure is requested",
        detail="The hospital is open until EMS staff approve.",
        chip=Chip("Closure requested: still open", "warn"),
    )


def _to_decide(closure: Closure) -> Item:
    name, approve = closure.hospital.name, reverse("approve-closure", args=[closure.pk])
    return Item(
        subject=f"closure-asked:{closure.hospital_id}",
        to=EMS_SCREENS,
        rank=Rank.LIFE,  # ambulances go there until it is decided
        since=closure.requested_at,
        title=f"{name} asks to close",
        detail=f"{sentence(closure.reason)} Asked by {closure.requested_by}. It is open until you approve.",
        link=approve,
        actions=(Action("Approve", approve), Action("Deny", reverse("deny-closure", args=[closure.pk]))),
        chip=Chip(f"Asks to close: {name}", "warn", "{} ask to close"),
        icon="hospital",
        queued=True,
    )


def _to_review(closure: Closure) -> Item:
    if closure.ready_at:
        rank, since, stands = Rank.DECISION, closure.ready_at, "is ready to reopen"
    elif closure.prompted_at:
        rank, since, stands = Rank.LATE, closure.prompted_at, "is closed, and due for review"
    else:
        rank, since, stands = Rank.NEWS, closure.decided_at or closure.requested_at, "is closed"
    reviewed = f"Last reviewed {clock(closure.reviewed_at)}." if closure.reviewed_at else ""
    lift, keep = (reverse(name, args=[closure.pk]) for name in ("lift-closure", "keep-closed"))
    return Item(
        subject=f"closure-asked:{closure.hospital_id}",
        to=EMS_SCREENS,
        rank=rank,
        since=since,
        title=f"{closure.hospital.name} {stands}",
        detail=f"{sentence(closure.reason)} {reviewed}".strip(),
        link=reverse("desk", args=[closure.hospital.slug]),
        actions=(Action("Lift the closure", lift), Action("Keep closed", keep, post=True)),
        icon="close",
        covers=(f"closed:{closure.hospital_id}",),
        queued=True,
    )


@source(EVERYONE)
def statuses(audiences: Set[str]) -> Iterator[Item]:
    """Without these, the strip would call routing normal while ambulances were being sent round a hospital."""
    if not current_county().statuses:
        return
    holders = defaultdict(list)
    for key, label, name, suspended_until in _held_or_suspended():
        if name:
            holders[key, label].append(name)
        else:
            title, chip = f"{label} is suspended until {clock(suspended_until)}", Chip(f"{label} suspended", "warn")
            yield Item(subject=f"suspended:{key}", to=SCREENS, rank=Rank.NEWS, title=title, chip=chip)
    for (key, label), names in holders.items():
        chip = Chip(f"{label}: {f'{len(names)} hospitals' if names[1:] else names[0]}", "warn")
        detail = f"Still open: {', '.join(sorted(names))}."
        yield Item(subject=f"status:{key}", to=SCREENS, rank=Rank.NEWS, title=label, detail=detail, chip=chip)


def _held_or_suspended() -> QuerySet[Any]:
    """In one read, since every page makes it. A suspension has no hospital."""
    held = selectors.spells_in_force().order_by().values_list("status", "label", "hospital__name", "lapses_at")
    return held.union(selectors.suspensions().values_list("status", "label", Value(""), "ends_at"), all=True)


@source(EMS, queue_only=True)
def statuses_asked_for(audiences: Set[str]) -> Iterator[Item]:
    for spell in selectors.spells_asked_for().select_related("asked_by") if current_county().statuses else ():
        approve, deny = (reverse(name, args=[spell.pk]) for name in ("approve-status", "deny-status"))
        yield Item(
            subject=f"status-asked:{spell.pk}",
            to=EMS_SCREENS,
            rank=Rank.DECISION,
            since=spell.asked_at,
            title=f"{spell.hospital.name} asks for {spell.label}",
            detail=f"Asked by {spell.asked_by}. Nothing changes until you approve.",
            actions=(Action("Approve", approve, post=True), Action("Deny", deny)),
            icon="hospital",
            queued=True,
        )


@Prepared
def _reminded() -> QuerySet[Hospital, Any]:
    return selectors.hospitals().exclude(reminded_at=None).values_list("pk", "slug")


@source({Role.ED_STAFF, Role.WALL})
def updates_due(audiences: Set[str]) -> Iterator[Item]:
    for pk, slug in _reminded():
        if (audience := organization_screens(pk)) in audiences:
            yield Item(
                subject=f"update:{pk}",
                to=audience,
                rank=Rank.LATE,
                title="An update is due",
                link=reverse("desk", args=[slug]),
                chip=Chip("Update due", "warn"),
            )


@Prepared
def _intervals() -> QuerySet[Hospital, Any]:
    """Each interval in use, and whether an alert awaits any hospital's answer."""
    asked = selectors.hospitals().annotate(alerted=Exists(selectors.awaited_answers()))
    return asked.order_by().values_list("shortened_minutes", "alerted").distinct()


def calls_for_updates(county: County) -> Iterator[Item]:
    rows = _intervals()
    if any(alerted for _, alerted in rows):
        title = "Emergency Update Alert: EDs are being asked for fresh figures"
        yield Item(
            subject="alert", to=SCREENS, rank=Rank.LATE, title=title, chip=Chip("Emergency Update Alert", "warn")
        )
    intervals = {interval_minutes(county, shortened) for shortened, _ in rows}
    if len(intervals) == 1 and (minutes := min(intervals)) != county.intervals.update_minutes:
        title, chip = f"EMS staff have asked every ED to update every {minutes} min", f"Updates every {minutes} min"
        yield Item(subject="interval", to=SCREENS, rank=Rank.NEWS, title=title, chip=Chip(chip, "plain"))


@source(REPORTERS | {Role.WALL})
def update_alert_and_interval(audiences: Set[str]) -> Iterator[Item]:
    return calls_for_updates(current_county())


@source(EMS, queue_only=True)
def answers_to_alerts(audiences: Set[str]) -> Iterator[Item]:
    for alert in selectors.alerts_to_watch():
        answers = [each for each in alert.answers.all() if each.report or not each.hospital.closed]
        silent = [each.hospital.name for each in answers if not each.report]
        awaited = f"No answer from {', '.join(silent)}." if silent else ""
        yield Item(
            subject=f"alert:{alert.pk}",
            to=EMS_SCREENS,
            rank=Rank.LATE if silent else Rank.NEWS,
            since=alert.issued_at,
            title=f"Emergency Update Alert: {len(answers) - len(silent)} of {len(answers)} answered",
            detail=f"{sentence(alert.reason) if alert.reason else ''} {awaited}".strip(),
            actions=(Action("End the alert", reverse("end-alert", args=[alert.pk]), post=True),),
            icon="clock",
            covers=("alert",),
            queued=True,
        )


@source(EMS, queue_only=True)
def hospitals_with_nobody_to_page(audiences: Set[str]) -> Iterator[Item]:
    staff = with_role({Role.ED_STAFF}).filter(organization=OuterRef("pk"))
    for pk, slug, name in selectors.hospitals().filter(~Exists(staff)).values_list("pk", "slug", "name"):
        desk = reverse("desk", args=[slug])
        yield Item(
            subject=f"unreachable:hospital:{pk}",
            to=EMS_SCREENS,
            rank=Rank.NEWS,
            title=f"{name} cannot be paged",
            detail="No ED account to page. Take its figures by phone until an administrator adds one.",
            actions=(Action("Enter figures", desk),),
            icon="bell-off",
            queued=True,
        )
