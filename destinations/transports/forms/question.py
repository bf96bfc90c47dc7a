from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from destinations.rules.inputs import Patient
from destinations.transports.positions import Fix
from destinations.transports.services.positions import check_age
from edstatus.county.geography import Point
from edstatus.county.schema import County
from edstatus.web.forms import Form, WholeNumber

AGE_GROUPS = [("adult", "Adult"), ("child", "Child")]
HOSPITAL_FIELDS = ("requested", "transfer_to", "custody_hospital")


def is_cardiac_arrest(finding: str, county: County) -> bool:
    """By its key in the county file, and only if it alone is extremis at both levels."""
    alone = all((finding,) in map(tuple, groups) for groups in (county.extremis.als, county.extremis.bls))
    return alone and finding.startswith("cardi") and finding.endswith("arrest")


class SceneForm(Form):
    """A location: the phone's position for someone at the scene, or a named place, which wins once chosen."""

    latitude = forms.FloatField(required=False, min_value=-90, max_value=90, widget=forms.HiddenInput)
    longitude = forms.FloatField(required=False, min_value=-180, max_value=180, widget=forms.HiddenInput)
    located_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    place = forms.ChoiceField(label="Scene", required=False)

    unknown_place = "Choose"

    def __init__(self, *, county: County, at_scene: bool, unit_at: Fix | None = None, **kwargs: Any) -> None:
        """`unit_at` is the unit's fresh position, for when the form gives none."""
        super().__init__(**kwargs)
        self.county, self.at_scene, self.unit_at = county, at_scene, unit_at
        first = "My location (GPS)" if at_scene else "Where the unit is" if unit_at else self.unknown_place
        self.fields["place"].choices = [("", first), *((name, name) for name in county.named_points)]  # type: ignore[attr-defined]

    def location(self) -> Point | None:
        values = self.cleaned_data
        if place := self.county.named_points.get(values.get("place", "")):
            return Point(latitude=place.latitude, longitude=place.longitude)
        fix = {name: values.get(name) for name in ("latitude", "longitude")}
        if None not in fix.values():
            return Point.model_validate(fix)
        return self.unit_at.point if self.unit_at else None

    def located(self) -> datetime | None:
        """When a phone took the location. A place or a point on the map is taken to be of now."""
        if self.cleaned_data.get("place"):
            return None
        if self.cleaned_data.get("latitude") is None and self.unit_at:
            return self.unit_at.at
        return self.cleaned_data.get("located_at")

    def clean_place(self) -> str:
        place: str = self.cleaned_data["place"]
        try:
            check_age("place", self.located())
        except ValidationError as error:
            raise ValidationError(f"{error.messages[0]} Wait for GPS, or choose the nearest place.") from None
        return place


class WhereForm(SceneForm):
    """Nothing can be decided without a location."""

    def clean(self) -> None:
        if self.location() is None and "place" not in self.errors:
            self.add_error("place", f"{'There is no GPS fix yet. ' * self.at_scene}Choose the nearest place.")

    def where(self) -> dict[str, Any]:
        return {"location": self.location(), "located_at": self.located()}


class QuestionForm(WhereForm):
    level = forms.ChoiceField(label="Unit", choices=[("als", "ALS"), ("bls", "BLS")], widget=forms.RadioSelect)
    age = WholeNumber(label="Age", min_value=0, required=False)
    age_group = forms.ChoiceField(
        label="No time for the age?", choices=AGE_GROUPS, required=False, widget=forms.RadioSelect
    )
    age_unit = forms.ChoiceField(
        label="Age in", choices=[(each, each) for each in ("years", "months", "days")], widget=forms.RadioSelect
    )
    categories = forms.MultipleChoiceField(
        label="Problem, if any of these", required=False, widget=forms.CheckboxSelectMultiple
    )
    findings = forms.MultipleChoiceField(label="Findings", required=False, widget=forms.CheckboxSelectMultiple)
    stemi_bypass = forms.TypedChoiceField(
        label="Meets the bypass criteria?",
        choices=[("True", "Yes"), ("False", "No")],
        coerce=lambda answer: answer == "True",
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
    )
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
        self.needs_bypass = [each for each in self.offered if each.bypass == "confirmed"]
        self.arrest = next((key for key in county.extremis.findings if is_cardiac_arrest(key, county)), None)
        self._take_the_arrest_button()
        general = ((slug, each.name) for slug, each in county.by_slug.items() if slug not in county.special_purpose)
        hospitals = [("", "None"), *general]
        neighbours = [(each.slug, f"{each.name} (out of county)") for each in county.neighbours]
        choices = {
            "categories": [(each.key, each.label) for each in self.offered],
            "findings": list(county.extremis.findings.items()),
            "in_metro": [("", "Go by the location"), ("True", "Yes"), ("False", "No")],
            "custody_hospital": hospitals,
            **dict.fromkeys(("requested", "transfer_to"), hospitals + neighbours),
        }
        for name, options in choices.items():
            self.fields[name].choices = options  # type: ignore[attr-defined]
        self.fields["in_metro"].label = f"Scene is in the {county.metro_name} area"
        if self.needs_bypass:
            names = " or ".join(each.label for each in self.needs_bypass)
            self.fields["stemi_bypass"].label = f"Meets the {names} bypass criteria?"

    def _take_the_arrest_button(self) -> None:
        """It stands for two answers. They are filled in, so that a refusal, such as for no GPS fix, keeps them."""
        if self.arrest and isinstance(self.data, QueryDict) and (group := self.data.get("arrest")):
            self.data = data = self.data.copy()
            data["age_group"] = group
            data.setlist("findings", list(dict.fromkeys([*data.getlist("findings"), self.arrest])))

    @classmethod
    def initial_from(cls, question: dict[str, Any], county: County, *, moved_on: bool = False) -> dict[str, Any]:
        """The answers that made an earlier decision, to change and ask again. Not its scene, once that is left."""
        at, age = question["location"], question["age"] or {"value": None, "unit": "years"}
        place = next((name for name, each in county.named_points.items() if each.km_to(Point(**at)) == 0), "")
        where: dict[str, Any] = {"in_metro": None} if moved_on else {"place": place} if place else at
        # A "no" is stored too when the question was never put.
        confirmed = {each.key for each in county.categories if each.bypass == "confirmed"}
        was_asked = confirmed & set(question["categories"]) and not question["findings"]
        bypass = question["stemi_bypass"] or (False if was_asked else None)
        return question | {"age": age["value"], "age_unit": age["unit"], "stemi_bypass": bypass} | where

    def clean(self) -> None:
        super().clean()
        values = self.cleaned_data
        if "age" in values and values["age"] is None and not values.get("age_group"):
            either = ", or say adult or child" if values.get("findings") else ""
            self.add_error("age", f"Enter the patient's age{either}. An estimate will do.")
        if self._bypass_matters() and values.get("stemi_bypass", False) is None:
            self.add_error("stemi_bypass", "Answer yes or no. It can change the hospital.")

    def _bypass_matters(self) -> bool:
        """In extremis nothing is bypassed."""
        values = self.cleaned_data
        if not any(each.key in values.get("categories", ()) for each in self.needs_bypass):
            return False
        patient = Patient.model_construct(level=values.get("level", "als"), findings=values.get("findings", ()))
        return not patient.in_extremis(self.county)

    def question(self) -> dict[str, Any]:
        values = {name: value for name, value in self.cleaned_data.items() if name not in SceneForm.base_fields}
        age, group = {"value": values.pop("age"), "unit": values.pop("age_unit")}, values.pop("age_group")
        values |= {"age_group": group} if age["value"] is None else {"age": age}
        values["stemi_bypass"] = bool(values["stemi_bypass"])
        return values | self.where() | {name: values[name] or None for name in HOSPITAL_FIELDS}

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
