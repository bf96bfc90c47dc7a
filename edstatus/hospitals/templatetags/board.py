from django import template

from edstatus.county.selectors import current_version
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board

register = template.Library()


@register.simple_tag
def banners() -> str:
    version = current_version()
    return drawing.banners(version, board(version.county))
