from django import template
from django.utils.html import format_html_join

from edstatus.county.selectors import current_version
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board

register = template.Library()


@register.simple_tag
def banners() -> str:
    version = current_version()
    statuses = board(version.county)
    parts = [drawing.banners(version.county, statuses), *drawing.marks(version.number, statuses).values()]
    return format_html_join("", "{}", zip(parts))
