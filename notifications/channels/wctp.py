"""The Wireless Communication Transfer Protocol: one wctp-SubmitRequest for each page."""

import re
from datetime import UTC
from urllib.parse import unquote, urlsplit

from lxml import etree
from lxml.builder import E

from notifications.channels import base
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure, post

VERSION = "wctp-dtd-v1r1"
DOCTYPE = f'<!DOCTYPE wctp-Operation SYSTEM "http://dtd.wctp.org/{VERSION}.dtd">'
LOGIN_REFUSED = ("401", "402")


def send(envelope: Envelope) -> str:
    url = urlsplit(envelope.url)
    scheme = "http" if url.scheme == "wctp+http" else "https"
    endpoint = url._replace(scheme=scheme, netloc=url.netloc.rpartition("@")[2]).geturl()
    _, reply = post(endpoint, _request(envelope), {"Content-Type": "text/xml"}, wait=base.ANSWER_SECONDS)
    return read_reply(reply)


def _request(envelope: Envelope) -> bytes:
    url = urlsplit(envelope.url)
    sender = {"senderID": unquote(url.username or "edstatus")} | (
        {"securityCode": unquote(url.password)} if url.password else {}
    )
    header = E(
        "wctp-SubmitHeader",
        E("wctp-Originator", sender),
        E(
            "wctp-MessageControl",
            messageID=envelope.id,
            allowResponse="false",
            deliveryPriority="HIGH" if envelope.urgent else "NORMAL",
        ),
        E("wctp-Recipient", recipientID=envelope.address),
        submitTimestamp=f"{envelope.created_at.astimezone(UTC):%Y-%m-%dT%H:%M:%S}",
    )
    payload = E("wctp-Payload", E("wctp-Alphanumeric", envelope.pager_text))
    operation = E("wctp-Operation", E("wctp-SubmitRequest", header, payload), wctpVersion=VERSION)
    return etree.tostring(operation, xml_declaration=True, encoding="UTF-8", doctype=DOCTYPE)


def read_reply(reply: bytes) -> str:
    # Replies usually name a DTD on another host. It is never fetched, and no entity is expanded.
    parser = etree.XMLParser(load_dtd=False, no_network=True, resolve_entities=False)
    try:
        root = etree.fromstring(reply.lstrip(), parser)
    except etree.XMLSyntaxError:
        raise PassingFailure("The reply is not XML") from None
    if (failure := root.find(".//wctp-Failure")) is None:
        success = root.find(".//wctp-Success")
        if success is None or not re.fullmatch("2[0-9]{2}", code := success.get("successCode", "").strip()):
            raise PassingFailure("The reply is neither a success nor a failure")
        return f"{code} {success.get('successText', '')}".strip()
    code = failure.get("errorCode", "")
    if code in LOGIN_REFUSED:
        raise PassingFailure(f"Login refused: {code}")
    # 3xx and 4xx fault the request. 5xx and 6xx are the gateway's own troubles.
    raise (PermanentFailure if re.fullmatch("[34][0-9]{2}", code) else PassingFailure)(
        f"{code} {failure.get('errorText', '')}".strip()
    )
