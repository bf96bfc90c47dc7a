"""The hand-written readers, on arbitrary input: each reads what it is given rightly, or refuses it in words."""

import re
import socket
import socketserver
import struct
import threading
import zipfile
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from io import BytesIO
from itertools import count
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from destinations.calls.plans.determinants import LEVELS, Determinant, read_determinant
from destinations.offload.reading.elements import ELEMENTS, LABELS, code_for, element_named
from edstatus.files.dates import DayFirst, read_moment
from edstatus.files.reading import FileError
from edstatus.files.tables import sheets
from notifications.channels import base, channel
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure
from notifications.channels.wctp import read_reply
from tests.proofs.depth import examples
from tests.support.epcr import HEADER, export, workbook
from tests.support.paging import phone

PROTOCOLS = range(1, 34)
PAGE = Envelope("17", "status", "CT down", "/", True, datetime(2027, 1, 6, tzinfo=UTC), "5550100", 160, "", {})


def pieced(*pieces, most=8):
    """Nonsense that is near enough to sense to get past a reader's first check."""
    return st.lists(st.sampled_from(pieces), max_size=most).map(pieces[0][:0].join)


@st.composite
def damaged(draw, whole):
    data = bytearray(whole)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 4))] = draw(st.binary(max_size=4) | pieced(b"9", b"0", b"-", b"Z", most=4))
    return bytes(data)


# Determinants


@examples(60)
@given(
    st.builds(
        Determinant, st.integers(1, 33), st.sampled_from([*LEVELS.values()]), st.integers(0, 99), pieced(*"aez", most=1)
    ),
    st.sampled_from(["", "-", " ", ".", " \N{EN DASH} "]),
    st.sampled_from([str.upper, str.lower]),
    st.sampled_from([1, None]),
    st.sampled_from(["d", "02"]),
)
def test_a_determinant_is_the_same_however_it_is_typed(meant, gap, case, letters, digits):
    parts = [format(meant.protocol, digits), meant.level[:letters], format(meant.number, digits), meant.suffix]
    assert read_determinant(case(gap.join(filter(None, parts))), PROTOCOLS) == meant


@examples(100)
@given(st.text() | pieced(*"0149bOxΩ-. ²٤\0", "delta", "33"))
def test_any_determinant_is_one_that_fits_its_column_or_is_refused_in_words(text):
    read = attempt(read_determinant, text, PROTOCOLS, refusal=ValueError)
    if isinstance(read, ValueError):
        assert re.search("is not a (determinant|level)|has no protocol", str(read))
    else:
        assert read.protocol in PROTOCOLS
        assert re.fullmatch(r"[0-9]{2}[A-EO]([0-9]{2}[a-z]?)?", str(read))


# Dates

MOMENTS = st.datetimes(datetime.fromisoformat("2000-01-01"), datetime.fromisoformat("2063-12-31")).map(
    lambda each: each.replace(microsecond=0, fold=0)
)
DAYS = ["%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%m-%d-%y", "%d.%m.%Y", "%d-%b-%Y", "%d%b%y", "%B %d, %Y", "%a, %b. %d %Y"]
TIMES = [" %H:%M:%S", "T%H:%M:%S.000", " %I:%M:%S %p", ", %I:%M:%S%p", ":%H:%M:%S"]
ZONES = {"": None, "Z": 0, " UTC": 0, " PST": -480, " PDT": -420, "-08:00": -480, " +0530": 330, "-00:30": -30}


@examples(100)
@given(MOMENTS, st.sampled_from(DAYS), st.sampled_from(TIMES), st.sampled_from([*ZONES]))
def test_a_moment_is_the_same_however_it_is_written(moment, day, time, zone):
    meant = moment.replace(tzinfo=timezone(timedelta(minutes=ZONES[zone]))) if zone else moment
    assert read_moment(moment.strftime(day + time) + " " * time.endswith("p") + zone).isoformat() == meant.isoformat()


@examples(30)
@given(MOMENTS)
def test_a_spreadsheets_number_is_read_to_the_second(moment):
    assert read_moment(repr((moment - datetime.fromisoformat("1899-12-30")) / timedelta(days=1))) == moment


@examples(30)
@given(MOMENTS.filter(lambda each: each.day > 12))
def test_a_date_that_must_be_day_first_is_never_taken_for_another(moment):
    with pytest.raises(DayFirst):
        read_moment(f"{moment:%d/%m/%Y %H:%M}")


@examples(150)
@given(
    st.text()
    | st.tuples(
        st.sampled_from(["2026-02-", "2/13/", "31.02.", "13 feb ", "13 foo ", "0/0/"]),
        st.sampled_from(["13", "30", "2026", "9999", "00"]),
        st.sampled_from(["", " 13:00", " 24:00", " 0:61", " 1:05:99", " 1300"]),
        pieced(" ", "am", "p", "z", "bst", "+", "-", "25", "05", ":", "99", "٣", most=4),
    ).map("".join),
    st.booleans(),
)
def test_any_date_is_believable_or_is_refused_in_words(text, needs_time):
    read = attempt(read_moment, text, needs_time=needs_time, refusal=ValueError)
    if isinstance(read, ValueError):
        assert re.match("(it|its) ", str(read))
    else:
        assert 1982 <= read.astimezone(UTC).year <= 2100


@pytest.mark.parametrize("text", ["2026-02-13 13:00 am", "2026-02-13 13:00 +05:99", "13 marquee 2026 13:00"])
def test_a_date_that_contradicts_itself_is_not_guessed_at(text):
    with pytest.raises(ValueError, match=r"^it"):
        read_moment(text)


# Tables and their headers


@examples(60)
@given(
    st.sampled_from([*ELEMENTS]),
    st.sampled_from(["{number}", "{label} ({number})", "{number} - {label}", " {number}\n"]),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from([".", "_", "", " "]),
)
def test_a_header_with_an_elements_number_is_that_element(name, form, case, dot):
    element = ELEMENTS[name]
    form = form if "." in element.number else "{number}"
    assert element_named(case(form.format(number=element.number.replace(".", dot), label=element.label))) == name


@examples(80)
@given(st.text() | pieced("eTimes", "e", ".", "11", "1", "2205001", "٢", " ", ",", "destination", "İ", "\0"))
def test_any_header_or_code_is_a_known_one_or_none(text):
    assert element_named(text) in (None, *ELEMENTS)
    for element in LABELS:
        assert re.fullmatch("[0-9]{7}|None", str(code_for(element, text)))


def read_table(content):
    return [
        [sheet.header, *(row for _, row in sheet.rows)] for sheet in sheets(BytesIO(content), "export", element_named)
    ]


@examples(60)
@given(
    st.lists(st.lists(pieced(*"a1,;|\t\"' \né日", most=6).map("R{}.".format), min_size=4, max_size=4), max_size=4),
    st.sampled_from([(), [["Offloads"]], [["Offloads, by unit"], [], ["Printed", "today"]]]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_a_table_is_the_same_however_it_is_saved(rows, above, delimiter, encoding):
    assert read_table(export(rows, above=above, delimiter=delimiter, encoding=encoding)) == [[list(HEADER), *rows]]


ROW = ("R1", "Clínica Peña", datetime.fromisoformat("2026-02-01 13:00"), 46054.57)
BOOK = workbook([HEADER, ROW])


def book_with(part, change):
    file = BytesIO()
    with zipfile.ZipFile(BytesIO(BOOK)) as whole, zipfile.ZipFile(file, "w") as copy:
        for name in whole.namelist():
            copy.writestr(name, change(whole.read(name)) if name == part else whole.read(name))
    return file.getvalue()


@st.composite
def books_damaged_inside(draw):
    part = draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"]))
    return book_with(part, lambda xml: draw(damaged(xml)))


def book_dated(number):
    return book_with("xl/worksheets/sheet1.xml", lambda xml: re.sub(rb"46054\.54\d*", repr(number).encode(), xml))


@examples(150)
@given(
    st.binary()
    | pieced(b"\xff\xfe", b"\xfe\xff", b"\0", b'"', b",", b"\r", b"\n", b"\xe9", b"a", b"PK\3\4", b"\xd0\xcf\x11\xe0")
    | st.sampled_from(["utf-8", "utf-16", "cp1252"]).flatmap(lambda each: damaged(export([ROW], encoding=each)))
    | damaged(BOOK)
    | books_damaged_inside()
    | st.floats().map(book_dated)
)
@example(book_dated(2958465.999999))
@example(book_dated(-1e300))
def test_any_file_is_a_table_of_text_or_is_refused_by_name(content):
    read = attempt(read_table, content, refusal=FileError)
    if isinstance(read, FileError):
        assert str(read).startswith("export")
    else:
        assert all(isinstance(cell, str) for sheet in read for row in sheet for cell in row)


# Gateways' replies


class Scripted(socketserver.TCPServer):
    """On loopback, it says the next of its `replies` whenever it is its turn, and hangs up when there are no more."""

    def __init__(self, *, greets):
        super().__init__(("127.0.0.1", 0), None)
        self.at, self.greets, self.replies, self.resets = f"127.0.0.1:{self.server_address[1]}", greets, [], False
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def finish_request(self, connection, address):
        connection.settimeout(5)
        with suppress(OSError), connection.makefile("rb") as heard:
            replies = self.replies
            if not self.greets:
                head = b"".join(iter(lambda: heard.readline().strip(), b""))
                heard.read(int(re.search(rb"Content-Length: (\d+)", head)[1]))
            for number, reply in enumerate(replies):
                if number and not heard.readline():
                    break
                connection.sendall(reply)
            if self.resets:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                connection.close()

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)


@pytest.fixture(scope="module")
def snpp():
    with Scripted(greets=True) as server:
        yield server


@pytest.fixture(scope="module")
def http():
    with Scripted(greets=False) as server:
        yield server


def attempt(action, *arguments, refusal, **options):
    try:
        return action(*arguments, **options)
    except refusal as error:
        return error


def outcome(name, server, replies, *, resets=False, **changes):
    """The gateway's answer, or one of the two failures. Any other exception fails the test."""
    server.replies, server.resets = replies, resets
    said = attempt(channel(name), replace(PAGE, **changes), refusal=(PassingFailure, PermanentFailure))
    assert "secret" not in str(said)
    return said


def is_sent(said):
    return isinstance(said, str)


WORDS = pieced(b" ", b"OK", b"250", b"550", b"-", b"\xff", b"\0", b"x" * 996, most=3)
CODES = st.sampled_from([b"220", b"250", b"2500", b"25", b"221", b"421", b"500", b"550", b"554", b"", b"x250"])


@st.composite
def snpp_replies(draw):
    """The code of each of five replies, and its bytes. Most are as they should be, so that the later ones are heard."""
    codes = [b"220", b"250", b"250", b"250", b"250"]
    for step in draw(st.sets(st.integers(0, 4), max_size=2)):
        codes[step] = draw(CODES)
    before = st.sampled_from([b"", b"", b"214 Help\r\n", b"250-More to come\r\n"])
    ends = st.sampled_from([b"\r\n", b"\n"])
    return codes, [draw(before) + code + b" ." + draw(WORDS) + draw(ends) for code in codes]


@examples(100)
@given(snpp_replies())
def test_an_snpp_page_is_sent_just_when_every_step_is_accepted(snpp, script):
    codes, replies = script
    replies[1] = replies[1].replace(b" .", b" ems secret.")
    said = outcome("snpp", snpp, replies, url=f"snpp://ems:secret@{snpp.at}")
    refused = [(step, code) for step, code in enumerate(codes) if code != (b"250" if step else b"220")]
    assert is_sent(said) == (not refused)
    assert isinstance(said, PermanentFailure) == (bool(refused) and refused[0][0] > 1 and refused[0][1] == b"550")


@examples(60)
@given(st.integers(0, 3), st.binary() | pieced(b"250", b"-", b" ", b"\n", b"214", b"x" * 1000), st.booleans())
@example(3, b"250-Wait\r\n" * 50 + b"554 Failed\r\n", False)
@example(3, b"250-Wait\r\n", False)
def test_nonsense_from_an_snpp_gateway_is_never_taken_for_success(snpp, steps, last, resets):
    replies = [*[b"220 Ready\r\n", b"250 OK\r\n", b"250 OK\r\n"][:steps], last]
    said = outcome("snpp", snpp, replies, resets=resets, url=f"snpp://{snpp.at}")
    assert not is_sent(said) or len(re.findall(rb"(?m)^[\s\x1c-\x1f]*250(?![\d-])", last)) >= 4 - max(steps, 1)


def test_a_page_that_was_accepted_is_sent_though_the_gateway_then_drops_the_line(snpp, monkeypatch):
    def hung_up_at_quit(connection, data, *flags, send=socket.socket.sendall):
        if bytes(data).startswith(b"QUIT"):
            raise BrokenPipeError
        return send(connection, data, *flags)

    monkeypatch.setattr(socket.socket, "sendall", hung_up_at_quit)
    assert outcome("snpp", snpp, [b"220\r\n", b"250\r\n", b"250\r\n", b"250\r\n"], url=f"snpp://{snpp.at}") == "250"


def wctp(*results):
    return f"<wctp-Operation><wctp-Confirmation>{''.join(results)}</wctp-Confirmation></wctp-Operation>".encode()


ACCEPTED = wctp('<wctp-Success successCode="200" successText="Accepted">Queued for the pager</wctp-Success>')


@examples(100)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["Success", "Failure", "Other"]),
            st.sampled_from(["200", "219", "300", "401", "403", "500", "604", "", "2", "4x", "\uff1200"]),
        ),
        max_size=2,
    ),
    pieced("OK", "<", '"', "é", "wctp-Success"),
)
def test_a_wctp_page_is_sent_just_when_the_reply_is_a_success_and_no_failure(results, words):
    said = attempt(
        read_reply,
        wctp(
            *(
                f'<wctp-{kind} {name}Code="{code}" {name}Text={quoteattr(words)}/>'
                for kind, code in results
                for name in ["error" if kind == "Failure" else "success"]
            )
        ),
        refusal=(PassingFailure, PermanentFailure),
    )
    successes, failures = ([code for kind, code in results if kind == each] for each in ("Success", "Failure"))
    assert is_sent(said) == (not failures and successes[:1] in (["200"], ["219"]))
    assert isinstance(said, PermanentFailure) == (failures[:1] in (["300"], ["403"]))


def response(status, body, *headers, chunk=None):
    if chunk:
        pieces = [body[at : at + chunk] for at in range(0, len(body), chunk)]
        body = b"".join(b"%x\r\n%s\r\n" % (len(each), each) for each in [*pieces, b""])
    length = b"Transfer-Encoding: chunked" if chunk else b"Content-Length: %d" % len(body)
    return b"\r\n".join([b"HTTP/1.1 %d Words" % status, *headers, length, b"", body])


KEYS = phone()[2]
POSTERS = {
    "wctp": {"url": "wctp+http://ems:secret@{}/"},
    "webhook": {"url": "http://:secret@{}/"},
    "push": {"address": "http://{}/secret"},
}
# No Location here names a host, so a channel that did follow one would still stay on this server.
HEADERS = [b"Location: http://[", b"Location: /\xff", b"Location: /again", b"Content-Encoding: gzip", b"\0: \xff"]
HEADERS += [b"Content-Length: -1", b"Content-Type: text/xml; charset=\0", b"Set-Cookie: =; expires=9e99"]
STATUSES = st.sampled_from([100, 101, 102, 200, 201, 202, 204, 301, 302, 307, 400, 401, 404, 410, 429, 500, 503, 999])


def posted(name, http, reply, **options):
    where = {field: each.format(http.at) for field, each in POSTERS[name].items()}
    return outcome(name, http, [reply], keys=KEYS, **where, **options)


@pytest.mark.parametrize("name", POSTERS)
@examples(40)
@given(
    reply=st.binary()
    | st.builds(
        lambda status, body, headers: response(status, body, *headers),
        STATUSES,
        st.just(ACCEPTED) | damaged(ACCEPTED),
        st.lists(st.sampled_from(HEADERS), max_size=2),
    )
    | damaged(response(200, ACCEPTED, chunk=40)),
    resets=st.booleans(),
)
@example(reply=response(302, b"", HEADERS[0]), resets=False)
@example(reply=response(101, b""), resets=False)
@example(reply=response(200, ACCEPTED * 200, b"Content-Encoding: gzip"), resets=False)
def test_no_http_reply_is_taken_for_success_unless_it_says_so(db, http, name, reply, resets):
    if is_sent(posted(name, http, reply, resets=resets)):
        assert re.match(rb"\S+\s+\+?0*2\d\d\s", reply)
        assert name != "wctp" or b"-Success" in reply


@pytest.mark.parametrize("name", POSTERS)
@pytest.mark.parametrize("chunk", [None, 1, 1000])
def test_a_success_is_one_in_however_many_pieces_it_comes(db, http, name, chunk):
    assert is_sent(posted(name, http, response(200, ACCEPTED, chunk=chunk)))


def test_a_gateway_that_never_finishes_its_reply_is_given_up_on(snpp, http, monkeypatch):
    """Each byte comes within the time-out, and the sender would renew its lease for as long as they came."""
    monkeypatch.setattr(base, "monotonic", count(step=base.SLOWEST_REPLY_SECONDS / 2).__next__)
    slow_snpp = outcome("snpp", snpp, [b"220\r\n", *[b"250\r\n"] * 3], url=f"snpp://{snpp.at}")
    slow_wctp = posted("wctp", http, response(200, ACCEPTED, chunk=1))
    assert [type(slow_snpp), type(slow_wctp)] == [PassingFailure] * 2
