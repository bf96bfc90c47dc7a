"""Twilio's calls to the portal. Nobody is signed in: each is believed only for its signature."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from lxml import etree
from lxml.builder import E

from edstatus.paging import replies
from notifications import answers
from notifications.channels import twilio, voice
from notifications.channels.accounts import Account, digits
from notifications.channels.base import OptedOut, PermanentFailure
from notifications.models import Delivery, Gateway

CALL_ENDINGS = {
    "completed": "Picked up, perhaps by voicemail, but no key was pressed",
    "no-answer": "It rang, and nobody picked up",
    "busy": "The line was busy",
    "canceled": "The call was cancelled",
}


@csrf_exempt
@login_not_required
@require_POST
def receipt(request: HttpRequest, reference: str, number: int) -> HttpResponse:
    """How a text or a call ended. A step on the way, such as "sent" or "ringing", changes nothing."""
    delivery = _signed_for(request, reference)
    status = request.POST.get("MessageStatus") or request.POST.get("CallStatus", "")
    if status in ("delivered", "read"):
        answers.delivered(delivery, number)
    elif status in ("undelivered", "failed"):
        code = digits(request.POST.get("ErrorCode", ""))[:8]
        failure = OptedOut if code == twilio.OPTED_OUT else PermanentFailure
        answers.undelivered(delivery, number, failure(twilio.explained(code) if code else "Twilio gave no cause"))
    elif status in CALL_ENDINGS and "CallStatus" in request.POST:
        answers.call_ended(delivery, number, CALL_ENDINGS[status])
    return _twiml()


@csrf_exempt
@login_not_required
@require_POST
def key(request: HttpRequest, reference: str, number: int) -> HttpResponse:
    """A key was pressed during a call. A wrong one has the page read out again."""
    delivery = _signed_for(request, reference)
    if request.POST.get("Digits") != voice.KEY:
        callback = settings.CALLBACK_URL + request.path.removesuffix("key/")
        return HttpResponse(voice.script(settings.PAGE_PREFIX + delivery.message.text, callback), "text/xml")
    _, said = replies.answer(delivery, "Answered with a key press", number)
    return _twiml(E.Say(said))


@csrf_exempt
@login_not_required
@require_POST
def reply(request: HttpRequest) -> HttpResponse:
    """A text to the county's number, which several gateways may share."""
    sent = request.POST
    ours = Gateway.objects.filter(channel="twilio", active=True)
    signers = [each for each in ours if _is_signed(request, each)]
    if not signers:
        raise PermissionDenied("The signature is not Twilio's.")
    said = replies.texted(
        [each for each in signers if digits(Account.of(each.url).sender) == digits(sent.get("To", ""))],
        sid=sent.get("MessageSid", "")[:64],
        number=f"+{digits(sent.get('From', ''))[:20]}",
        body=sent.get("Body", "")[:1600],
        keyword=sent.get("OptOutType", ""),
    )
    return _twiml(E.Message(settings.PAGE_PREFIX + said)) if said else _twiml()


def _signed_for(request: HttpRequest, reference: str) -> Delivery:
    delivery = answers.by_reference(reference)
    if not (delivery and delivery.way_out and _is_signed(request, delivery.way_out)):
        raise PermissionDenied("The signature is not Twilio's.")
    return delivery


def _is_signed(request: HttpRequest, gateway: Gateway) -> bool:
    """Over the public address, since a proxy may have changed the one that the request came by."""
    if not (gateway.channel == "twilio" and gateway.active and twilio.calls_back(gateway.url)):
        return False
    fields = [(name, value) for name, values in request.POST.lists() for value in values]
    url, given = settings.CALLBACK_URL + request.get_full_path(), request.headers.get("X-Twilio-Signature", "")
    return twilio.is_signed(Account.of(gateway.url).secret, url, fields, given)


def _twiml(*verbs: etree._Element) -> HttpResponse:
    return HttpResponse(voice.twiml(*verbs), "text/xml")
