import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from tests.support.cast import DATA
from tests.support.portal import Portal

CASES = DATA / "destinations.jsonl"
FIRST = json.dumps(
    {
        "id": "first",
        "request": {"level": "als", "in_metro": True, "age": {"value": 84, "unit": "years"}, "requested": "heart"},
        "hospitals": {
            "san-joaquin": {"minutes": 34, "score": 17},
            "kern-medical": {"minutes": 13, "score": 8},
            "heart": {"minutes": 4, "score": 14},
            "delano": {"minutes": 92, "score": None},
        },
    }
)


def decide(path):
    call_command("decide", path, stdout=(out := StringIO()))
    return [json.loads(line) for line in out.getvalue().splitlines()]


def test_it_prints_a_line_for_each_scenario_and_needs_no_database(tmp_path):
    with Portal(tmp_path, DATABASE_URL="", REDIS_URL="") as portal:
        lines = [json.loads(line) for line in portal.run("decide", CASES).stdout.splitlines()]
    cases = [json.loads(line) for line in CASES.read_text().splitlines()]
    assert [(each["id"], each["destination"], each["advise"]) for each in lines] == [
        (each["id"], each["expected"]["destination"], each["expected"]["advise"]) for each in cases
    ]
    assert list(lines[0]) == ["id", "destination", "advise", "reasons", "warnings"]
    assert not portal.data.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_a_file_as_windows_saves_it(tmp_path, encoding):
    (path := tmp_path / "saved.jsonl").write_bytes(f"\r\n{FIRST}\r\n\r\n".encode(encoding))
    assert [each["destination"] for each in decide(path)] == ["heart"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{not json", "not valid JSON"),
        ("[1]", "one JSON object"),
        (FIRST.replace('"value": 84', '"value": 0'), "request.age: .*months or days"),
        (FIRST.replace('"minutes": 34', '"minutes": -1'), "hospitals.san-joaquin.minutes: .*greater than or equal"),
        (FIRST.replace('"minutes": 34', '"minutes": NaN'), "hospitals.san-joaquin.minutes: .*finite"),
        (FIRST.replace('"level": "als", ', ""), "request.level: This is required"),
        (FIRST.replace('"delano"', '"fresno"'), 'hospitals: There is no hospital "fresno"'),
    ],
)
def test_a_bad_line_is_named_with_its_cause(tmp_path, line, cause):
    (path := tmp_path / "bad.jsonl").write_text(f"{FIRST}\n\n{line}\n")
    with pytest.raises(CommandError, match=f"bad.jsonl, line 3: .*{cause}"):
        decide(path)


def test_it_reads_numbers_and_words_as_other_tools_write_them(tmp_path):
    (path := tmp_path / "exported.jsonl").write_text(
        FIRST.replace('"score": 8', '"score": 8.0').replace('als",', 'ALS ",')
    )
    assert [each["advise"] for each in decide(path)] == ["kern-medical"]


@pytest.mark.parametrize(("text", "cause"), [("", "no scenarios"), (f"[\n{FIRST}\n]", "JSON array")])
def test_a_file_of_the_wrong_kind_is_named_as_such(tmp_path, text, cause):
    (path := tmp_path / "other.json").write_text(text)
    with pytest.raises(CommandError, match=cause):
        decide(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"absent\.jsonl: cannot be read"):
        decide(tmp_path / "absent.jsonl")
