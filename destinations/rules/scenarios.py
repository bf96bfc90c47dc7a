"""Scenario files: one JSON object a line."""

import json
from pathlib import Path

from pydantic import ValidationError

from destinations.rules.inputs import Scenario
from edstatus.county.schema import County
from edstatus.files.reading import FileError, Problem, causes, describe, read_text


def read_scenarios(path: Path, county: County) -> list[tuple[object, Scenario]]:
    """Each scenario with its id. One bad line refuses the file, and every bad line is named."""
    scenarios, problems = [], []
    text = read_text(path)
    if not text.strip():
        raise FileError(str(path), [Problem("there are no scenarios in it")])
    if text.lstrip().startswith("["):
        raise FileError(str(path), [Problem("this is a JSON array; write one object on each line", 1)])
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip():
            continue
        try:
            fields = json.loads(line)
        except (ValueError, RecursionError) as error:
            cause = f"{error.msg} at column {error.colno}" if isinstance(error, json.JSONDecodeError) else error
            problems.append(Problem(f"not valid JSON: {cause}", number))
            continue
        if not isinstance(fields, dict):
            problems.append(Problem("each line should be one JSON object", number))
            continue
        label = fields.pop("id", None)
        fields.pop("expected", None)
        try:
            scenarios.append((label, Scenario.model_validate(fields, context=county)))
        except ValidationError as error:
            problems += [Problem(describe(*fault), number) for fault in causes(error)]
    if problems:
        raise FileError(str(path), problems)
    return scenarios
