"""Every component in every state, for whoever builds a page."""

import re
from datetime import timedelta
from pathlib import Path
from typing import Any

from django import forms
from django.utils import timezone

from edstatus.accounts.roles import EVERYONE
from edstatus.web import components
from edstatus.web.chips import chosen_or_typed
from edstatus.web.forms import Form, WholeNumber, one_choice, text_field
from edstatus.web.templatetags.components import icon_paths
from edstatus.web.views import Page


def _choices(*labels: str) -> list[tuple[str, str]]:
    return [(label, label) for label in labels]


class Sample(Form):
    reason = text_field("Reason", "Crews will read this.")
    service = chosen_or_typed("What is unavailable", ["CT scanner down", "Cath lab unavailable"])
    beds = WholeNumber(label="Staffed beds")
    cause = one_choice("Cause", _choices("Fire", "Flood", "Power failure"))
    role = one_choice("Role", _choices("RN", "Physician", "Mid-level"))
    findings = forms.MultipleChoiceField(choices=_choices("Unresponsive", "Shock"), widget=forms.CheckboxSelectMultiple)


class Gallery(Page):
    roles = EVERYONE
    template = "demo/gallery.html"
    title = "Components"

    def context(self) -> dict[str, Any]:
        now = timezone.now()
        return {
            "components": [(each.name, _purpose(each)) for each in components.folders()],
            "icons": icon_paths(),
            "form": Sample(initial={"cause": "Fire", "role": "RN", "findings": ["Shock"]}),
            "refused": Sample({"beds": "3o"}, auto_id="refused_%s"),
            "earlier": now - timedelta(minutes=34),
            "lately": now - timedelta(minutes=6),
            "soon": now + timedelta(minutes=3),
            "took": timedelta(minutes=21, seconds=5),
        }


def _purpose(folder: Path) -> str:
    """The comment that its examples open with."""
    comment = re.search(r"{# (.*?) #}", (folder / "examples.html").read_text())
    return comment[1] if comment else ""
