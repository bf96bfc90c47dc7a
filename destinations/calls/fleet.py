"""Which units are free, and which is the closest that suits."""

from dataclasses import dataclass

from destinations.calls.models import Assignment, Post
from destinations.calls.plans import Response
from destinations.rules.travel import minutes_between
from destinations.transports.models import Shift, Transport, Unit
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county


@dataclass(frozen=True)
class Resource:
    post: Post
    assignment: Assignment | None
    state: str
    crewed: bool
    minutes: float | None

    @property
    def unit(self) -> Unit:
        return self.post.unit

    @property
    def away(self) -> str:
        return "" if self.minutes is None else f"{max(1, round(self.minutes))} min"

    @property
    def described(self) -> str:
        away = f"about {self.away} away" if self.away else "distance not known"
        return f"{self.unit.level.upper()} {self.post.get_kind_display().lower()}, {away}"

    @property
    def free(self) -> bool:
        return self.state == "Available"


def post_of(unit: Unit) -> Post:
    return unit.post if hasattr(unit, "post") else Post(unit=unit)


def fleet(scene: Point | None = None) -> list[Resource]:
    """Every ground unit, whatever its provider. The nearest come first, and those with no position last."""
    county, crewed = current_county(), set(Shift.objects.values_list("unit", flat=True))
    assigned = {each.unit_id: each for each in Assignment.objects.exclude(step=Assignment.Step.CLEAR)}
    on_trips = set(Transport.objects.filter(state__in=Transport.ACTIVE).values_list("unit", flat=True))
    found = []
    for unit in Unit.objects.filter(active=True, air=False).select_related("post").order_by("name"):
        post, assignment = post_of(unit), assigned.get(unit.pk)
        in_service = unit.pk in crewed if post.in_service is None else post.in_service
        idle = "On a transport" if unit.pk in on_trips else "Available" if in_service else "Out of service"
        minutes = minutes_between(county, post.point, scene, air=False) if scene and post.point else None
        found.append(
            Resource(
                post, assignment, assignment.get_step_display() if assignment else idle, unit.pk in crewed, minutes
            )
        )
    return sorted(found, key=lambda each: (each.minutes is None, each.minutes))


def suits(kind: str, level: str, response: Response) -> bool:
    """ALS may stand in for BLS, and a critical care team for a critical care paramedic."""
    is_als = level == Unit.Level.ALS
    if kind == Post.Kind.FIRST_RESPONDER:
        return is_als or response.equipment != "als"
    if response.equipment in ("any", "bls", "als"):
        return kind == Post.Kind.AMBULANCE and (is_als or response.equipment != "als")
    return response.equipment in (kind, kind.removesuffix("_team"))


def proposals(response: Response, sent: list[Assignment], units: list[Resource]) -> dict[str, Resource | None]:
    """For each role still to fill, the unit to send, or None if there is none."""
    # Once someone is there, a unit that was cancelled is not replaced, and no first responder is added.
    attended = any(each.arrived for each in sent)
    filled = {each.role for each in sent if (each.active or attended) and suits(each.kind, each.unit.level, response)}
    filled |= {"first_responder"} if attended else set()
    free = [each for each in units if each.free and suits(each.post.kind, each.unit.level, response)]
    if response.equipment == "bls":  # keeps ALS for those who need it
        free.sort(key=lambda each: each.unit.level != Unit.Level.BLS)
    return {
        role: next((each for each in free if each.post.role == role), None)
        for role in response.roles
        if role not in filled
    }
