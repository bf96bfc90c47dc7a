"""What a county that does not work as Kern does can say in its file, and how its mistakes are named."""

import json
import re
import tomllib
from itertools import accumulate
from pathlib import Path

import pytest
from django.core.management import call_command
from jsonschema import Draft202012Validator

from destinations.rules import Scenario, decide
from edstatus.county import loader
from edstatus.files.reading import FileError
from edstatus.hospitals.score import load_level, load_word

TEXTS = {name: path.read_text() for name, path in loader.SHIPPED.items()}
PUBLISHED = loader.KERN.with_name("county.schema.json")


@pytest.mark.parametrize(
    ("figures", "score", "word", "load"),
    [
        ((30, 20, 8, 200, 2, 4, 2), 175, "Severely overcrowded", "overloaded"),
        ((20, 25, 2, 200, 0, 2, 0.5), 59, "Busy", "normal"),
        ((0, 25, 0, 200, 0, 0, 0), 0, "Not busy", "normal"),
        ((90, 20, 8, 200, 2, 4, 2), 200, "Dangerously overcrowded", "overloaded"),
        ((0, 20, 161, 1200, 0, 0, 0), 61, "Very busy", "full"),  # 60.5 exactly
    ],
)
def test_nedocs(figures, score, word, load):
    rules = loader.parse(TEXTS["basin"]).score
    assert rules.of(dict(zip((each.key for each in rules.inputs), figures, strict=True))) == score
    assert (load_word(rules, score), load_level(rules, score)) == (word, load)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("basin", 'per = "hospital_beds"', 'per = "beds"', 'There is no input "beds"'),
        ("basin", 'per = "hospital_beds"', 'per = "admits"', "would divide by 0"),
        ("basin", "weight = 13.4", 'weight = "__import__(1)"', "valid decimal"),
        ("basin", 'key = "ventilated"', 'key = "password"', "already has a field"),
        ("basin", "up_to = 140", "up_to = 90", "more than that of the band before"),
        ("basin", '{ label = "Dangerously', '{ up_to = 200, label = "Dangerously', "last band has no end"),
        ("basin", 'categories = ["stroke"] }', 'categories = ["strok"] }', 'There is no category "strok"'),
        ("basin", 'label = "CT down"', 'label = "Closed"', "built in"),
        ("basin", "{ stage = true }", "{ stages = true }", "No such field"),
        ("basin", 'name = "Basin County"\nquestions', 'page = "{type.__class__}"\nname = "B"\nquestions', "no field"),
        ("basin", 'name = "Basin County"\nquestions', 'phrases = ["(gun"]\nname = "B"\nquestions', "regular expr"),
        ("basin", '{ key = "violence"', '{ key = "address"', "already asked"),
        ("bay", 'choose_by = "closest"', 'choose_by = "score"', "no [score] table"),
        ("bay", "lapses_minutes = 120", "lapses_minutes = 5", "more than prompt_minutes"),
        ("bay", "at_hospitals = 4", "at_hospitals = 1", "greater than or equal to 2"),
        ("bay", 'slug = "bay-3"', 'metro = true\nslug = "bay-3"', "no [metro] table"),
        ("kern", 'slug = "mercy"', 'special_purpose = "yes"\nslug = "mercy"', "valid boolean"),
        ("kern", 'plan = "none"', 'plan = "own"', "[dispatch.own]"),
        ("kern", "esi_2 = 4", "esi_2 = -4", "score.weights.esi_2"),
    ],
)
def test_a_mistake_is_named_with_its_line(name, old, new, cause):
    line = TEXTS[name][: TEXTS[name].index(old)].count("\n") + 1
    with pytest.raises(FileError) as refusal:
        loader.parse_new(TEXTS[name].replace(old, new, 1))
    (message,) = refusal.value.messages
    assert message.startswith(f"county file, line {line}: ")
    assert cause in message


def test_a_table_inside_a_list_is_placed_in_its_own_entry():
    text = TEXTS["basin"].replace('avoided_by = { categories = ["stroke"] }', '[statuses.avoided_by]\nlevel = "any"')
    with pytest.raises(FileError, match=f"line {text.splitlines().index('[statuses.avoided_by]') + 2}: "):
        loader.parse(text)


def test_the_published_schema_is_the_one_that_the_command_prints(capsys):
    call_command("check_county", "--schema")
    assert capsys.readouterr().out == PUBLISHED.read_text()


@pytest.mark.parametrize("name", TEXTS)
def test_an_editor_accepts_each_shipped_file_and_marks_a_misspelt_key(name):
    editor = Draft202012Validator(json.loads(PUBLISHED.read_text()), format_checker=Draft202012Validator.FORMAT_CHECKER)
    assert list(editor.iter_errors(tomllib.loads(TEXTS[name]))) == []
    assert not editor.is_valid(tomllib.loads(TEXTS[name].replace("helipad = true", "helpad = true")))
    assert loader.warnings(TEXTS[name]) == ()


def test_each_step_of_the_guide_gives_a_county_and_its_example_holds():
    guide = (Path(__file__).parents[3] / "docs/county-file.md").read_text()
    counties = [loader.parse_new(text) for text in accumulate(re.findall(r"(?s)```toml\n(.*?)```", guide))]
    scenario = Scenario.model_validate_json(re.search(r"```json\n(.*)", guide)[1], context=counties[-1])
    assert (len(counties), decide(counties[-1], scenario).destination) == (4, "bay-2")
