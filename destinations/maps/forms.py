from django import forms

from destinations.maps.services import EXAMPLE
from edstatus.web.forms import Form, text_field


class LayerForm(Form):
    name = text_field("Name", "As the map's key will show it, such as Fire stations.")
    file = forms.FileField(
        label="GeoJSON file",
        help_text="Points, lines or areas, in longitude and latitude.",
        widget=forms.FileInput({"accept": ".geojson,.json,application/geo+json"}),
        error_messages={"required": "Choose a file."},
    )


class TilesForm(Form):
    url = text_field("Tile URL", f"Such as {EXAMPLE}. Leave it empty for no tiles.")
    attribution = text_field("Attribution", "The credit that the tiles' owner asks for. It is shown under the map.")
