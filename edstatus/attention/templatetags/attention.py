import re
from typing import Any

from django import template
from django.template.base import NodeList, Parser, Token

from edstatus.attention import drawing
from edstatus.attention.selectors import alarms_for, unstamped, waiting_for
from edstatus.web.installed_app import build

register = template.Library()
register.simple_tag(build)
register.filter(unstamped)

SHOWN = re.compile(r' data-shows="([^"]*)"')


class Beforehand(template.Node):
    def __init__(self, nodelist: NodeList, name: str) -> None:
        self.nodelist, self.name = nodelist, name

    def render(self, context: template.Context) -> str:
        context[self.name] = self.nodelist.render(context)
        return ""


@register.tag
def beforehand(parser: Parser, token: Token) -> Beforehand:
    """`{% beforehand name %}...{% endbeforehand %}` keeps its HTML as `name`, for what stands above it to go by."""
    nodelist = parser.parse(("endbeforehand",))
    parser.delete_first_token()
    return Beforehand(nodelist, token.split_contents()[1])


@register.simple_tag(takes_context=True)
def attention_above(context: template.Context, page: str) -> dict[str, Any]:
    """The alarms and the strip, leaving unsaid what the page shows for itself. static/js/alarms.js does likewise."""
    request = context["request"]
    user, said = request.user, set(" ".join(SHOWN.findall(page)).split())
    items = waiting_for(user)
    alarms = alarms_for(user, items)
    unsaid = [each for each in alarms if each.subject not in said]
    drawn = [drawing.alarm(each, wall=user.is_wall, said=each.subject in said, here=request.path) for each in alarms]
    for each in [each for each in alarms if each.subject in said] + unsaid[:1]:
        said |= {each.subject, *each.covers}
    others = len(alarms) - bool(unsaid)
    return {
        "alarms": drawn,
        "more": f"{others} {'more' if unsaid else 'sounding'}" if others else "",
        "strip": drawing.strip(items, said=said),
    }
