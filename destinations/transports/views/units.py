from typing import Any

from django.urls import reverse

from destinations.transports import selectors
from destinations.transports.forms.trips import UnitForm
from destinations.transports.positions import positions_for
from destinations.transports.reach import unpageable_units
from destinations.transports.services import units
from edstatus.accounts.roles import CREWS, DECIDERS
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, button


class Units(FormPage):
    """A crew picks its unit here, and others keep the list."""

    roles = DECIDERS
    template = "transports/units.html"
    button = "Add the unit"

    def form(self, **bound: Any) -> Form:
        form = UnitForm(**bound)
        if not self.user.works_countywide:
            del form.fields["provider"]
        return form

    def context(self) -> dict[str, Any]:
        listed = selectors.units_for(self.user).prefetch_related("shifts__user")
        positions = {each.unit_id: each for each in positions_for(self.user)}
        mine = selectors.unit_of(self.user)
        return {"units": listed, "mine": mine, "positions": positions, "unpageable": unpageable_units()}

    def perform(self, values: dict[str, Any]) -> str:
        unit = units.add_unit(actor=self.user, **values)
        if self.user.is_crew:
            units.set_shift(actor=self.user, unit=unit)
        return f"{unit} is added."

    def back(self) -> str:
        return reverse("crew" if self.user.is_crew else "shift")


class EndShift(Button):
    roles = CREWS

    def perform(self) -> str:
        units.set_shift(actor=self.user, unit=None)
        return "Your shift is ended, and you are off duty."


join = button(units.set_shift, CREWS, name="unit", find=selectors.unit_for, done="")
retire = button(
    units.retire_unit,
    DECIDERS - CREWS,
    name="unit",
    find=selectors.unit_for,
    done="The unit is retired. Adding its name again brings it back.",
    back=lambda unit, user: reverse("shift"),
)
