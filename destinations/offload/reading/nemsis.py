"""A NEMSIS 3 EMSDataSet, one report in memory at a time."""

from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from destinations.offload.reading.elements import ELEMENTS, LABELS
from edstatus.files.reading import FileError, Problem

NEMSIS = "{http://www.nemsis.org}"
LARGEST_REPORT = 50 * 2**20  # with its attachments
CHUNK = 2**14

_FIELDS = {NEMSIS + each.number: name for name, each in ELEMENTS.items()}
_ROOT, _REPORT = f"{NEMSIS}EMSDataSet", f"{NEMSIS}PatientCareReport"


def reports(file: IO[bytes], name: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each one's line, and what it has of `ELEMENTS`."""
    lean: dict[str, Any] = {"remove_comments": True, "remove_blank_text": True, "collect_ids": False}
    parser = etree.XMLPullParser(
        ("start", "end"), tag=(_ROOT, _REPORT), resolve_entities=False, no_network=True, **lean
    )
    held, is_nemsis = 0, False
    try:
        while chunk := file.read(CHUNK):
            parser.feed(chunk)
            held += len(chunk)
            for event, element in parser.read_events():
                if element.tag == _ROOT:
                    is_nemsis = True
                    if element.getroottree().docinfo.doctype:
                        raise FileError(name, [Problem("it has a DOCTYPE, which NEMSIS files never need")])
                elif event == "end":
                    yield element.sourceline or 0, _fields(element)
                    held = 0
                    _forget(element)
            if not is_nemsis and held > 2**20:
                break
            if held > LARGEST_REPORT:
                raise FileError(name, [Problem(f"one report is over {LARGEST_REPORT >> 20} MB")])
        else:
            parser.close()
    except etree.XMLSyntaxError as error:
        raise FileError(name, [Problem(f"the XML is cut short or not valid: {error.msg}", error.lineno)]) from None
    if not is_nemsis:
        raise FileError(name, [Problem("this XML is not a NEMSIS 3 EMSDataSet")])


def _fields(report: etree._Element) -> dict[str, str]:
    found = {_FIELDS[str(each.tag)]: each.text or "" for each in report.iter(*_FIELDS)}
    return dict.fromkeys(LABELS, "") | found | {"uuid": report.get("UUID", "")}


def _forget(report: etree._Element) -> None:
    report.clear()
    for element in (report, *report.iterancestors()):
        while (parent := element.getparent()) is not None and element.getprevious() is not None:
            del parent[0]
