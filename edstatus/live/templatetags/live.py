from django import template
from django.forms import BaseForm
from django.utils.safestring import SafeString

from edstatus.live.drawing import Sitting
from edstatus.live.regions import key_of

register = template.Library()


@register.simple_tag(takes_context=True)
def live(context: template.RequestContext, name: str, form: BaseForm | None = None, **arguments: object) -> SafeString:
    """The region of that name. If `form` was sent and refused, it is shown in place of the region's own."""
    request = context["request"]
    sitting = vars(request).setdefault("sitting", Sitting())
    refused = {"form": form} if form and form.is_bound else {}
    drawn: SafeString = sitting.draw(key_of(name, **arguments), request.user, **refused).for_page(request)
    return drawn
