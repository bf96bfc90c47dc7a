"""Which units are free, and which is the closest that suits."""

from dataclasses import dataclass

from destinations.calls import whereabouts
from destinations.calls.models import Assignment, Post
from destinations.calls.plans import Response
from destinations.calls.whereabouts import Drives, Fix
from destinations.transports.models import Transport, Unit
from destinations.transports.reach import pageable_crews
from destinations.transports.roads import Travel
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.web.templatetags.portal import clock


@dataclass(frozen=True)
class Resource:
    post: Post
    assignment: Assignment | None
    state: str
    crewed: bool
    minutes: float | None
    fix: Fix | None = None
    travel: Travel = Travel.ESTIMATE
    pageable: bool = True

    @property
    def unit(self) -> Unit:
        return self.post.unit

    @property
    def away(self) -> str:
        return "" if self.minutes is None else f"{max(1, round(self.minutes))} min"

    @property
    def kind(self) -> str:
        return f"{self.unit.level.upper()} {self.post.get_kind_display().lower()}"

    @property
    def described(self) -> str:
        """For where there is no live clock to give its position's age."""
        if not (self.away and self.fix):
            return f"{self.kind}, distance not known"
        old = f"from where it was at {clock(self.fix.at)}"
        return f"{self.kind}, about {self.away} {'away' if self.fix.fresh else old}"

    @property
    def free(self) -> bool:
        return self.state == "Available"

    @property
    def out_of_reach(self) -> str:
        """Why a page would not get to it."""
        if not self.crewed:
            return "No crew is signed on: use the radio."
        return "" if self.pageable else "Its crew cannot be paged: use the radio."


def post_of(unit: Unit) -> Post:
    return unit.post if hasattr(unit, "post") else Post(unit=unit)


def fleet(scene: Point | None = None, *, ask: bool = False, drives: Drives | None = None) -> list[Resource]:
    """Every ground unit, whatever its provider. The nearest come first, and those with no position last.

    Only with `ask` may it wait for the road server. Inside a transaction, give the `drives` measured before it.
    """
    county, posts, crews = current_county(), _posts(), pageable_crews()
    assigned = {each.unit_id: each for each in Assignment.objects.exclude(step=Assignment.Step.CLEAR)}
    on_trips = set(Transport.objects.filter(state__in=Transport.ACTIVE, drill=False).values_list("unit", flat=True))
    fixes = whereabouts.latest_fixes(county, posts)
    origins = {fixes[post.unit_id].point for post in posts if post.unit_id in fixes}
    if ask:
        drives = whereabouts.measure(county, origins, scene)
    drives = whereabouts.without_waiting(county, origins, scene, drives)
    found = []
    for post in posts:
        assignment, fix, crewed = assigned.get(post.unit_id), fixes.get(post.unit_id), post.unit_id in crews
        in_service = crewed if post.in_service is None else post.in_service
        idle = "On a transport" if post.unit_id in on_trips else "Available" if in_service else "Out of service"
        state = assignment.get_step_display() if assignment else idle
        minutes = drives.minutes.get(fix.point) if fix else None
        pageable = bool(crews.get(post.unit_id))  # a call's page insists, so it reaches a crew that is off duty
        found.append(Resource(post, assignment, state, crewed, minutes, fix, drives.travel, pageable))
    return sorted(found, key=lambda each: (each.minutes is None, each.minutes))


def drives_to(scene: Point | None) -> Drives:
    """For a service that is about to take its locks."""
    units = [each for each in fleet(scene, ask=True) if each.fix] if scene else []
    minutes = {each.fix.point: each.minutes for each in units if each.fix and each.minutes is not None}
    return Drives(scene, minutes, units[0].travel if units else Travel.ESTIMATE)


def _posts() -> list[Post]:
    units = Unit.objects.filter(active=True, air=False).select_related("post").order_by("name")
    return [post_of(each) for each in units]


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
    attended = any(each.attended for each in sent)
    staying = [each for each in sent if each.active or (attended and not each.called_away)]
    filled = {each.role for each in staying if suits(each.kind, each.unit.level, response)}
    filled |= {"first_responder"} if attended else set()
    # One that was called away always is, unless another of its kind is still on the call.
    filled -= {each.role for each in sent if each.gap} - {each.role for each in sent if each.active}
    free = [each for each in units if each.free and suits(each.post.kind, each.unit.level, response)]
    if response.equipment == "bls":  # keeps ALS for those who need it
        free.sort(key=lambda each: each.unit.level != Unit.Level.BLS)
    return {
        role: next((each for each in free if each.post.role == role), None)
        for role in response.roles
        if role not in filled
    }
