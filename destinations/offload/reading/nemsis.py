"""A NEMSIS 3 EMSDataSet, one report in memory at a time."""

import re
from collections.abc import Callable, Iterator
from typing import IO, Any

from lxml import etree

from destinations.offload.reading.elements import ELEMENTS, LABELS
from edstatus.files.reading import FileError, Problem

NEMSIS = "{http://www.nemsis.org}"
LARGEST_REPORT = 50 * 2**20  # without its attachments
CHUNK = 2**14

_FIELDS = {NEMSIS + each.number: name for name, each in ELEMENTS.items()}
_ROOT, _REPORT = f"{NEMSIS}EMSDataSet", f"{NEMSIS}PatientCareReport"
_BASE64 = re.compile(rb"[A-Za-z0-9+/=]{40,}|(?:[A-Za-z0-9+/=]\0){40,}|&#(?:1[03]|x0?[AaDd]);")
_LARGE_ATTACHMENT = 2**20


class OtherXml(FileError):
    """It holds no reports, in any form."""

    def __init__(self, name: str, *, is_nemsis: bool) -> None:
        what = "describes an agency or a state, and" if is_nemsis else "holds no reports, and"
        super().__init__(name, [Problem(f"this XML {what} is not a NEMSIS 3 EMSDataSet")])
        self.is_nemsis = is_nemsis


def reports(file: IO[bytes], name: str, note: Callable[[str], object] = bool) -> Iterator[tuple[int, dict[str, str]]]:
    """Each one's line, and what it has of `ELEMENTS`."""
    lean: dict[str, Any] = {"remove_comments": True, "remove_blank_text": True, "collect_ids": False}
    parser = etree.XMLPullParser(
        ("start", "end"), tag=(_ROOT, _REPORT), resolve_entities=False, no_network=True, **lean
    )
    held, is_nemsis, start = 0, False, b""
    try:
        for chunk in _without_attachments(file, name, note):
            start += chunk * (len(start) < 4 * CHUNK)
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
        raise FileError(name, [Problem(_in_words(error), error.lineno)]) from None
    if is_nemsis:
        return
    if re.search(rb"<(\w+:)?(EMSDataSet|PatientCareReport|Workbook|eTimes)", start := start.replace(b"\0", b"")):
        raise FileError(name, [Problem("this XML is not a NEMSIS 3 EMSDataSet")])
    raise OtherXml(name, is_nemsis=bool(re.search(rb"<(\w+:)?(DEM|State)DataSet", start)))


def count(file: IO[bytes]) -> int:
    """Its reports, by their closing tags. Far quicker than parsing."""
    closing, found, tail = re.compile(rb"</(?:\w{1,20}:)?PatientCareReport>"), 0, b""
    while chunk := file.read(2**20):
        found += sum(each.end() > len(tail) for each in closing.finditer(tail + chunk))
        tail = chunk[-50:]
    return found


def _without_attachments(file: IO[bytes], name: str, note: Callable[[str], object]) -> Iterator[bytes]:
    """Thins out long runs of base64, so that the parser can keep all of its own limits. Lines keep their numbers."""
    run = large = 0
    while chunk := file.read(CHUNK):
        run = 0 if b"<" in chunk else run + 1
        large += run == _LARGE_ATTACHMENT // CHUNK
        yield _BASE64.sub(b"", chunk) if run > 1 else chunk
    if large:
        note(f"{name}: attachments of over 1 MB were passed over: {large:,}.")


def _in_words(error: etree.XMLSyntaxError) -> str:
    said = error.msg.lower()
    if "depth" in said:
        return "the XML is not valid: its elements go past a depth of 256"
    if "huge" in said or "too long" in said:
        return "one element holds over 10 MB of text that is not an attachment"
    return f"the XML is cut short or not valid: {error.msg}"


def _fields(report: etree._Element) -> dict[str, str]:
    found = {_FIELDS[str(each.tag)]: each.text or "" for each in report.iter(*_FIELDS)}
    return dict.fromkeys(LABELS, "") | found | {"uuid": report.get("UUID", "")}


def _forget(report: etree._Element) -> None:
    report.clear()
    for element in (report, *report.iterancestors()):
        while (parent := element.getparent()) is not None and element.getprevious() is not None:
            del parent[0]
