"""Markup, quotes, line breaks, formulas and non-Latin text in every free-text field, and wherever it then goes."""

import csv
import json
import re
import zipfile
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime
from io import BytesIO, StringIO

import http_ece
import pytest
import yaml
from anyascii import anyascii
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from hypothesis import example, given
from hypothesis import strategies as st
from icalendar import Calendar
from lxml import etree, html
from prometheus_client.parser import text_string_to_metric_families
from python_calamine import CalamineWorkbook

from edstatus.core.errors import one_line
from edstatus.county import loader
from edstatus.live.sources import SOURCES
from edstatus.paging import services as paging
from edstatus.web.exports import EXCEL, csv_file, excel_file
from notifications.channels import channel
from notifications.channels.base import Envelope
from notifications.models import Message
from tests.proofs.county import BusyCounty, Typed, every_audience
from tests.proofs.depth import examples
from tests.support.cast import WEDNESDAY_NOON, api, browser
from tests.support.paging import Gateway, phone
from tests.support.web import web_server

# Each field's text is a formula that numbers it, then CORE, then as much of MORE as fits, then filler to its limit.
CORE = "\"'><x-y>&lt;,\r\n日本"
MORE = ["\0\u202e\uffff", "</textarea></script><!--", "{0}{{7}}%s\\", "]]>=?utf-8?q?a?=", "\n.\nSEND\n", "שלום🚑"]
FIELD = re.compile(r"=q(\d\d)", re.IGNORECASE)
LIMITS = {
    30: ["unit name", "vehicle"],
    40: ["call-back number", "call callback", "tag"],
    60: ["call age", "call patients", "layer name", "rotation name"],
    80: ["hospital phone"],
    100: [
        *("provider name", "person's name", "token name", "gateway name", "pager name", "phoned by", "receiver"),
        *("outside facility", "Med-Alert title", "commander's name", "patient's name", "call caller"),
        "confirmed by",
    ],
    120: ["advisory", "note for the ED", "advice to a crew"],
    200: [
        *("closure reason", "reopening reason", "update alert reason", "routing reason", "departure reason"),
        *("correction reason", "cancellation reason", "impression", "arrangements", "answer to a crew"),
        *("closing reason", "answer to a status request", "patient's details", "call address", "attribution"),
    ],
    300: ["call complaint", "call hazards", "call note", "dispatch reason"],
    400: ["possible Med-Alert"],
    500: ["message to on-call", "Med-Alert message", "call's closing reason"],
    2000: ["dispute", "dispute's outcome", "sentinel event", "finding"],
    5000: ["complaint", "complaint's outcome"],
}
LIMIT_OF = {field: limit for limit, fields in LIMITS.items() for field in fields}
# Text columns that hold nothing typed freely: the portal writes them, or they must fit a pattern.
NOT_FREE = {
    "notifications": "channel url value pem key kind topic audience about link series alarm lane address "
    "secret fault receipt id number host security login password sender",
    "readiness": "statement folder path fault",
    "core": "key fingerprint",
    "accounts": "slug password username email mobile address digest",
    "audit": "action",
    "county": "digest",
    "oncall": "alarm",
    "hospitals": "status",
    "health": "name url",
    "transports": "neighbour travel",
    "maps": "url",
    "medalerts": "made_from travel area",
    "offload": "digest key version agency service destination_type flaw",
    "calls": "plan_name age_unit problem determinant priority role planned_mode kind number words spot",
}
# No page shows an alias. This county has no cause to cite the clause, and the map's script draws a feature's name.
NOT_SHOWN = {"county aliases", "county unmet_clause", "feature name"}
COUNTY_TEXT = re.compile(
    r"""(?mx) ^(name | agency | policy | fallback_name | licensing_authority | city | state_facility_id | label | hint
    | clause | unmet_clause | group_pager | supervisor_pager | shock_signs | request | lowest_score) \ =\ ".*"$"""
)


class HostileCounty(BusyCounty):
    def __init__(self, cast):
        super().__init__(cast)
        self.fields, self.limits_seen = [], set()

    def text(self, field, limit):
        self.fields += [field] * (field not in self.fields)
        limit = limit or LIMIT_OF[field]
        text = f"=q{self.fields.index(field):02}{CORE}{next(self.serial)}"
        for each in MORE:
            text += each * (len(text + each) < limit)
        return text.ljust(limit, "ж")

    def do(self, service, actor, **arguments):
        """First with each field in turn one character too long. Only a 911 call is never refused for that."""
        for name, field in arguments.items():
            if isinstance(field, Typed) and (service, name) not in self.limits_seen and service.__name__ != "take_call":
                self.limits_seen.add((service, name))
                with pytest.raises(ValidationError) as refusal:
                    super().do(service, actor, **arguments | {name: "ж" * (LIMIT_OF[field] + 1)})
                (said,) = refusal.value.message_dict[name]
                assert said.startswith(f"Use at most {LIMIT_OF[field]} characters.")
        return super().do(service, actor, **arguments)

    def county_file(self):
        def quoted(key):
            return json.dumps(self.text(f"county {key}", 100), ensure_ascii=False)

        text = COUNTY_TEXT.sub(lambda line: f"{line[1]} = {quoted(line[1])}", super().county_file())
        return re.sub(r"(?m)^(aliases|criteria) = \[", lambda line: f"{line[0]}{quoted(line[1])}, ", text)

    def upload(self, rows, header):
        """A NUL marks a file as binary, which is refused whole."""
        return super().upload(*json.loads(json.dumps([rows, header]).replace("\\u0000", "")))


def squeezed(text):
    """Services fold spacing, and a tag is kept in capitals."""
    return "".join(text.lower().split())


def fields_in(text):
    """The numbers of those whose text is here, exactly as typed. Any that is here but altered fails the test."""
    found = set()
    for match in FIELD.finditer(text):
        after = squeezed(text[match.end() : match.end() + 40])
        cut_short = re.split(r"…|$", after)[0]
        assert after.startswith(squeezed(CORE)) or squeezed(CORE).startswith(cut_short), text[match.start() :][:80]
        found |= {int(match[1])} if after.startswith(squeezed(CORE)) else set()
    return found


def in_html(source):
    assert "<x-y" not in source.lower()
    tree = html.fromstring(f"<div>{source}</div>" if "<html" not in source else source)
    options = in_json([json.loads(each) for each in tree.xpath("//@data-options")])
    return options.union(*map(fields_in, tree.xpath("//text() | //@*[name() != 'data-options']")))


def in_json(value, name=""):
    if isinstance(value, dict):
        return set().union(*(in_json(each, key) for key, each in value.items()))
    if isinstance(value, list | tuple):
        return set().union(*map(in_json, value))
    if name == "text" and str(value).startswith("# Kern"):
        return in_json(loader.parse(value).model_dump())
    if name == "link":
        assert re.fullmatch(r"(/[\w-][\w/-]*)?", value)
    return (in_html if name == "html" and value else fields_in)(value) if isinstance(value, str) else set()


def csv_cells(content):
    cells = [cell for row in csv.reader(StringIO(content.decode("utf-8-sig"), newline="")) for cell in row]
    assert not [each for each in cells if re.match(r"\s*[=+@\uff1d]|\s*-(?![\d.]+$)", each)]
    return cells


def excel_cells(content):
    with zipfile.ZipFile(BytesIO(content)) as book:
        for sheet in (name for name in book.namelist() if "worksheets/sheet" in name):
            assert not etree.fromstring(book.read(sheet)).xpath("//*[local-name()='f' or local-name()='hyperlink']")
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return [str(cell) for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row]


def read(answer):
    """What kind of thing it is, and the fields in it."""
    kind = answer.get("Content-Type", "").split(";")[0]
    if disposition := answer.get("Content-Disposition"):
        assert re.fullmatch(r'(attachment|inline); filename="[\w .-]{1,200}"', disposition, re.ASCII)
    if kind == "text/html":
        return "page", in_html(answer.text) if answer.content else set()
    if kind.endswith("json"):
        return "json", in_json(json.loads(answer.content))
    if kind in ("text/csv", EXCEL):
        return kind, in_json((csv_cells if kind == "text/csv" else excel_cells)(answer.content))
    if kind == "application/xml":
        tree = etree.fromstring(answer.content)
        assert not tree.xpath("//*[local-name()='x-y']")
        return "feed", in_json(tree.xpath("//text()"))
    if kind == "text/calendar":
        # The library leaves an X- property escaped, since it cannot know that it is text.
        parts = Calendar.from_ical(answer.content.replace(b"X-WR-CALNAME:", b"DESCRIPTION:")).walk()
        texts = [str(text) for part in parts for text in part.values()]
        return kind, in_json(texts)
    if kind.endswith("openapi"):
        return "json", in_json(yaml.safe_load(answer.content))
    if answer.wsgi_request.path.endswith(".toml"):
        return "county file", in_json(answer.text, "text")
    if "metrics" in answer.wsgi_request.path:
        assert list(text_string_to_metric_families(answer.text))
    assert not FIELD.search(answer.text), f"Teach this test to read {kind}"
    return kind, set()


def check_columns():
    unfilled = []
    for model in apps.get_models():
        if model.__module__.split(".")[0] in ("destinations", "edstatus", "notifications"):
            for field in model._meta.local_fields:
                if isinstance(field, models.CharField | models.TextField) and not field.choices:
                    values = list(model._base_manager.values_list(field.name, flat=True))
                    # SQLite takes what PostgreSQL would refuse.
                    assert max(map(len, values), default=0) <= (field.max_length or 10**6), field
                    if field.name not in NOT_FREE.get(model._meta.app_label, "").split():
                        unfilled += [str(field)] * (not any(map(FIELD.search, values)))
    assert unfilled == [], "Fill each in BusyCounty, or list it in NOT_FREE"


def check_channels(mail_server):
    """One page of each kind, through each channel to a server on loopback."""
    texts = dict(Message.objects.filter(text__icontains="=q").order_by("pk").values_list("kind", "text"))
    assert len(texts) > 10
    assert not re.search("[\0\r\n\u202e]", "".join(texts.values()))
    heard, (private, secret, keys) = [], phone()
    accepted = '<wctp-Operation><wctp-Success successCode="200"/></wctp-Operation>'
    with Gateway() as snpp, web_server(lambda request: heard.append(request.body) or (200, accepted)) as url:
        for kind, text in texts.items():
            page = Envelope("1", kind, text, "/board/", True, datetime.now(UTC), "5550100", 1000, "", keys)
            line = page.pager_text
            assert (line.isascii(), line.isprintable(), fields_in(text) != set()) == (True, True, True)
            assert squeezed(anyascii(CORE)) in squeezed(line)
            channel("snpp")(replace(page, url=snpp.url))
            assert (snpp.received.pop(), snpp.received) == (("5550100", line), [])
            channel("wctp")(replace(page, url=f"wctp+{url}"))
            assert etree.fromstring(heard.pop()).findtext(".//wctp-Alphanumeric") == line
            channel("apprise")(replace(page, url=url.replace("http", "json")))
            assert json.loads(heard.pop())["message"] == line
            channel("webhook")(replace(page, url=url))
            assert json.loads(heard.pop())["text"] == text
            channel("push")(replace(page, address=url))
            assert len(heard[0]) <= 4096, "a push service takes no more"
            assert (
                json.loads(http_ece.decrypt(heard.pop(), private_key=private, auth_secret=secret))["text"] == text[:800]
            )
            channel("email")(replace(page, address="crew@example.org", limit=160))
            mail = mail_server.received.pop()
            assert squeezed(mail["Subject"]) == squeezed(replace(page, limit=160).pager_text)
            assert (mail.get_content_type(), mail.get_content().splitlines()[0]) == ("text/plain", text)


def test_what_is_typed_stays_text_and_can_be_read_wherever_it_goes(db, time_machine, request, mail_server):
    time_machine.move_to(WEDNESDAY_NOON, tick=False)
    county, seen = HostileCounty(cast := request.getfixturevalue("cast")), defaultdict(set)
    county.grow()
    assert set(LIMIT_OF) <= set(county.fields)
    check_columns()

    words = county.text("search", 100)
    searches = [
        ("/accounts/", lambda: browser(cast.admin).get("/accounts/", {"search": words})),
        ("/med-alerts/search/", lambda: browser(cast.admin).post("/med-alerts/search/", {"words": words})),
        ("/med-alerts/search/", lambda: browser(cast.admin).post("/med-alerts/search/", {"words": "日本"})),
        ("a refused form", lambda: browser(cast.nurse).post("/contact/", {"text": words * 6})),
        ("a refused field", lambda: api(cast.on_call).put("/api/v1/routing/", {"mode": words.replace("\0", "")})),
    ]
    for address, get in [*(each[2:] for each in county.readings()), *searches]:
        try:
            answer = get()
            assert answer.status_code < 500
            kind, fields = read(answer)
        except Exception as error:
            error.add_note(f"At {address}")
            raise
        seen[kind] |= fields
    audiences = every_audience()
    for source in SOURCES:
        for where, items in source(audiences):
            seen[where.event] |= in_json(list(items.values()))
    names = {kind: {county.fields[number] for number in numbers} for kind, numbers in seen.items()}
    assert set(county.fields) - names["page"] == NOT_SHOWN
    assert names["feed"] >= {"county name", "advisory", "closure reason"}
    for kind in ("json", "text/csv", EXCEL, "fragments", "strip", "alarms", "team-alarms", "board", "county file"):
        assert names[kind], kind
    check_channels(mail_server)


@examples(30)
@given(st.text(max_size=20).map(lambda text: one_line("text", text, limit=20, missing=None)).filter(bool))
@example('<r><t>a</t></r></is></c><c r="B1"><f>1+1</f><is><r></r>')
@example("https://example.org/")
@example("{=1+1}")
@example("\N{FULLWIDTH EQUALS SIGN}1+1")
@example("_x0041_")
def test_any_text_comes_back_from_an_export_as_text(text):
    assert csv_cells(csv_file("a.csv", [[text]]).content) in ([text], [f"'{text}"])
    assert excel_cells(excel_file("a.xlsx", {"Sheet": [[text]]}).content) == [text]


def test_an_email_address_that_is_too_long_is_refused_and_not_cut(cast):
    with pytest.raises(ValidationError, match="at most 254"):
        paging.add_pager(actor=cast.admin, name="Desk", url=f"mailto:{'a' * 250}@example.org", topics=["status"])
