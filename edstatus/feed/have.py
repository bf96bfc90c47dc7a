"""The board as OASIS EDXL-HAVE 1.0. It is built from the board alone, which holds no confidential count."""

import re
from datetime import UTC, datetime

from lxml import etree
from lxml.builder import ElementMaker

from edstatus.county.schema import County, Score
from edstatus.hospitals.board import Status

NAMESPACES = {
    None: "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0",
    "xnl": "urn:oasis:names:tc:ciq:xnl:3",
    "gml": "http://www.opengis.net/gml",
}
HAVE, NAME, GML = (ElementMaker(namespace=each, nsmap=NAMESPACES) for each in NAMESPACES.values())


def document(county: County, board: list[Status], joined: dict[str, datetime], *, demo: bool) -> bytes:
    hospitals = (_hospital(county, each, joined[each.slug], "DEMO: made-up figures. " * demo) for each in board)
    return etree.tostring(HAVE.HospitalStatus(*hospitals), encoding="UTF-8", xml_declaration=True)


def _hospital(county: County, status: Status, joined: datetime, prefix: str) -> etree._Element:
    place = county.by_slug[status.slug]
    name = NAME.OrganisationName(
        NAME.NameElement(_fit(status.name)), {f"{{{NAMESPACES['xnl']}}}OrganisationID": status.slug}
    )
    # A status is an advisory: a hospital that has one is never said to be closed.
    notices = "; ".join(
        [*(f"{each.label} (the ED is open)" for each in status.flags), *(each.text for each in status.advisories)]
    )
    traffic = HAVE.EMSTraffic(HAVE.EMSTrafficStatus("Closed" if status.closed else "Advisory" if notices else "Normal"))
    if reason := status.closure_reason or notices:
        traffic.append(HAVE.EMSTrafficReason(_fit(reason)))
    comment = prefix + _scored(county, status) + " The update is overdue." * status.overdue
    changes = [status.updated_at or joined, status.closed_since, *(each.posted_at for each in status.advisories)]
    changes += [each.since for each in status.flags]
    return HAVE.Hospital(
        HAVE.Organization(
            HAVE.OrganizationInformation(name),
            HAVE.OrganizationGeoLocation(GML.Point(GML.pos(f"{place.latitude} {place.longitude}"))),
        ),
        HAVE.EmergencyDepartmentStatus(traffic, HAVE.CommentText(comment)),
        HAVE.LastUpdateTime(f"{max(filter(None, changes)).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"),
    )


def _scored(county: County, status: Status) -> str:
    if status.slug in county.special_purpose:
        return f"{county.purpose_of(status.slug)}."
    if county.score is None:
        return "This county keeps no score."
    if status.score is None:
        return "No current score."
    scale = f", where {county.score.full} is full" if isinstance(county.score, Score) else f": {status.band.lower()}"
    return f"{county.score.name} {status.score}{scale}."


def _fit(text: str) -> str:
    """Without the few characters that XML cannot hold."""
    return re.sub("[\0-\x1f\ufffe\uffff]", " ", text)
