from typing import Any

from django import forms

from edstatus.core.forms import Form, WholeNumber
from edstatus.county.geography import Point
from edstatus.county.schema import County

HOSPITAL_FIELDS = ("requested", "transfer_to", "custody_hospital")


class SceneForm(Form):
    """A location: the phone's position for someone at the scene, or a named place, which wins once chosen."""

    latitude = forms.FloatField(required=False, min_value=-90, max_value=90, widget=forms.HiddenInput)
    longitude = forms.FloatField(required=False, min_value=-180, max_value=180, widget=forms.HiddenInput)
    place = forms.ChoiceField(label="Scene", required=False)

    unknown_place = "Choose"

    def __init__(self, *, county: County, at_scene: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.county, self.at_scene = county, at_scene
        first = "My location (GPS)" if at_scene else self.unknown_place
        self.fields["place"].choices = [("", first), *((name, name) for name in county.named_points)]  # type: ignore[attr-defined]

    def location(self) -> Point | None:
        values = self.cleaned_data
        if place := self.county.named_points.get(values.get("place", "")):
            return Point(latitude=place.latitude, longitude=place.longitude)
        fix = {name: values.get(name) for name in ("latitude", "longitude")}
        return None if None in fix.values() else Point.model_validate(fix)


class QuestionForm(SceneForm):
    level = forms.ChoiceField(label="Unit", choices=[("als", "ALS"), ("bls", "BLS")], widget=forms.RadioSelect)
    age = WholeNumber(
        label="Age", min_value=0, error_messages={"required": "Enter the patient's age. An estimate will do."}
    )
    age_unit = forms.ChoiceField(
        label="Age in", choices=[(each, each) for each in ("years", "months", "days")], widget=forms.RadioSelect
    )
    categories = forms.MultipleChoiceField(
        label="Problem, if any of these", required=False, widget=forms.CheckboxSelectMultiple
    )
    findings = forms.MultipleChoiceField(label="Findings", required=False, widget=forms.CheckboxSelectMultiple)
    stemi_bypass = forms.BooleanField(label="Meets the bypass criteria", required=False)
    requested = forms.ChoiceField(label="Hospital asked for", required=False)
    weight_kg = forms.FloatField(
        label="Weight in kg",
        help_text="For a small infant.",
        required=False,
        widget=forms.TextInput({"inputmode": "decimal", "class": "number", "autocomplete": "off"}),
    )
    air = forms.BooleanField(label="Air ambulance", required=False)
    transfer_to = forms.ChoiceField(label="Transfer already arranged to", required=False)
    custody_hospital = forms.ChoiceField(label="In custody: the agency's hospital", required=False)
    in_metro = forms.TypedChoiceField(required=False, coerce=lambda answer: answer == "True", empty_value=None)

    def __init__(self, *, county: County, **kwargs: Any) -> None:
        super().__init__(county=county, **kwargs)
        self.offered = [each for each in county.categories if each.set_by == "crew"]
        self.needs_bypass = next((each for each in self.offered if each.bypass == "confirmed"), None)
        hospitals = [("", "None"), *((slug, each.name) for slug, each in county.by_slug.items())]
        choices = {
            "categories": [(each.key, each.label) for each in self.offered],
            "findings": list(county.extremis.findings.items()),
            "in_metro": [("", "Go by the location"), ("True", "Yes"), ("False", "No")],
            **dict.fromkeys(HOSPITAL_FIELDS, hospitals),
        }
        for name, options in choices.items():
            self.fields[name].choices = options  # type: ignore[attr-defined]
        self.fields["in_metro"].label = f"Scene is in the {county.metro.name} area"

    @classmethod
    def initial_from(cls, question: dict[str, Any], county: County) -> dict[str, Any]:
        """The answers that made an earlier decision, to change and ask again."""
        at = question["location"]
        place = next((name for name, each in county.named_points.items() if each.km_to(Point(**at)) == 0), "")
        age = {"age": question["age"]["value"], "age_unit": question["age"]["unit"]}
        return question | age | ({"place": place} if place else at)

    def clean(self) -> None:
        if self.location() is None:
            self.add_error("place", f"{'There is no GPS fix yet. ' * self.at_scene}Choose the nearest place.")

    def question(self) -> dict[str, Any]:
        values = {name: value for name, value in self.cleaned_data.items() if name not in SceneForm.base_fields}
        location = self.location()
        age = {"value": values.pop("age"), "unit": values.pop("age_unit")}
        return values | {"location": location, "age": age} | {name: values[name] or None for name in HOSPITAL_FIELDS}

    def extremis_rules(self) -> list[tuple[str, str]]:
        """For each level, what counts."""
        rules = self.county.extremis
        return [
            (level, "; ".join(" with ".join(rules.findings[key].lower() for key in group) for group in groups))
            for level, groups in (("ALS", rules.als), ("BLS", rules.bls))
        ]

    @property
    def has_rare_answers(self) -> bool:
        rare = ("weight_kg", "air", "transfer_to", "custody_hospital", "in_metro")
        given = (self[name].value() not in (None, "", False) or self[name].errors for name in rare)
        return any(given) or self["in_metro"].value() is False
