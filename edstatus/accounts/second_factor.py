"""An authenticator app (TOTP) and its recovery codes: setting them up, checking a code, and turning them off."""

import math
import secrets
import unicodedata
from base64 import b32encode
from hashlib import sha256
from typing import Any
from urllib.parse import quote, urlencode

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import get_random_string
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from edstatus.accounts import services
from edstatus.accounts.models import RecoveryCode, User
from edstatus.accounts.roles import ADMINS, PEOPLE, Roles, require
from edstatus.accounts.signals import access_changed
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.models import CountyVersion
from edstatus.county.schema import County
from edstatus.county.selectors import current_county

DIGITS = 6
RECOVERY_CODES = 10
RECOVERY_GROUPS = 3  # of four characters: 59 bits


def required_roles(county: County) -> Roles:
    return {*county.second_factor_roles, *(() if settings.DEMO else ADMINS)}


def is_required(user: User, county: County) -> bool:
    return user.role in required_roles(county)


def recovery_codes_left(user: User) -> int:
    return RecoveryCode.objects.filter(authenticator__user=user).count()


def new_key() -> str:
    return secrets.token_hex(20)


def key_to_type(key: str) -> str:
    letters = b32encode(bytes.fromhex(key)).decode()
    return " ".join(letters[start : start + 4] for start in range(0, len(letters), 4))


def app_address(user: User, key: str) -> str:
    """What the QR code holds. A colon would end the issuer's name early."""
    issuer = f"{'Demo ' if settings.DEMO else ''}{current_county().name} ED status".replace(":", "")
    details = urlencode({"secret": key_to_type(key).replace(" ", ""), "issuer": issuer}, quote_via=quote)
    return f"otpauth://totp/{quote(issuer, safe='')}:{quote(user.username)}?{details}"


@transaction.atomic
def turn_on(*, actor: User, key: str, code: str) -> list[str]:
    """`code` shows that the app has `key`. It takes the place of any earlier app. Gives the recovery codes."""
    require(actor, PEOPLE)
    code, clock = _as_meant(code), TOTP(bytes.fromhex(key))
    if not _is_from_app(code):
        raise ValidationError({"code": f"Enter the {DIGITS} digits that the app shows."})
    if not clock.verify(int(code), tolerance=1):
        raise ValidationError(
            {"code": "This code does not fit the key on this page. Check the key, and the time on your phone."}
        )
    user = services.lock_unchanged(actor)
    action = "second_factor.moved" if user.has_second_factor else "second_factor.turned_on"
    services.drop_second_factor(user)
    user.authenticator = TOTPDevice.objects.create(user=user, name="Authenticator app", key=key, last_t=clock.t())
    _end_other_sign_ins(actor, user)
    record(actor, action, user.username, after={"recovery codes": RECOVERY_CODES})
    return _new_recovery_codes(user.authenticator)


@transaction.atomic
def turn_off(*, actor: User) -> None:
    require(actor, PEOPLE)
    user = services.lock_unchanged(actor)
    if is_required(user, current_county()):
        raise Conflict("Your role must use a second factor. You can move it to another phone.")
    if not user.has_second_factor:
        raise Conflict("Your second factor is already off.")
    services.drop_second_factor(user)
    _end_other_sign_ins(actor, user)
    record(actor, "second_factor.turned_off", user.username)


@transaction.atomic
def renew_recovery_codes(*, actor: User) -> list[str]:
    require(actor, PEOPLE)
    user = services.lock_unchanged(actor)
    if not user.has_second_factor:
        raise Conflict("Set up a second factor first.")
    before, after = {"recovery codes": recovery_codes_left(user)}, {"recovery codes": RECOVERY_CODES}
    record(actor, "second_factor.codes_renewed", user.username, before=before, after=after)
    return _new_recovery_codes(user.authenticator)


def verify(*, user: User, code: str) -> int | None:
    """Accepts the app's code or a recovery code, once. For a recovery code, gives the number left."""
    code = _as_meant(code)
    if not (_is_from_app(code) or (code.isascii() and len(code) == 4 * RECOVERY_GROUPS)):
        raise ValidationError({"code": f"Enter the {DIGITS} digits from your app, or one whole recovery code."})
    with transaction.atomic():
        device: TOTPDevice = services.lock_unchanged(user).authenticator
        if wait := _seconds_to_wait(device):
            raise ValidationError({"code": f"Too many wrong codes. {_advice(wait)}"})
        if _is_from_app(code):
            # django-otp would take slow typing for a slow clock, and in time refuse the code on the screen.
            device.drift = 0
            if device.verify_token(code):
                return None
        elif RecoveryCode.objects.filter(authenticator=device, digest=_digest(device, code)).delete()[0]:
            device.throttle_reset()
            left = recovery_codes_left(user)
            before, after = {"recovery codes": left + 1}, {"recovery codes": left}
            record(user, "second_factor.recovery_code_used", user.username, before=before, after=after)
            return left
        else:
            device.throttle_increment()
        record(user, "second_factor.code_refused", user.username, after={"in a row": device.throttling_failure_count})
    # Outside the transaction, which must commit for the guess to count.
    wait = _seconds_to_wait(device)
    advice = _advice(wait) if wait > 2 else "Try the next one."
    raise ValidationError({"code": f"This code is wrong, or has been used already. {advice}"})


def follow_county_file(county: County, **kwargs: Any) -> None:
    """Ends the sign-ins and streams of those who now need one, so that each sets it up behind their password."""
    earlier = CountyVersion.objects.order_by("-number")[1:2].first()
    added = set(county.second_factor_roles) - set(earlier.county.second_factor_roles if earlier else ())
    if User.objects.filter(role__in=added, authenticator=None).update(access_version=F("access_version") + 1):
        access_changed.send(User)


def _end_other_sign_ins(actor: User, user: User) -> None:
    """So that no sign-in of an account with a second factor has got in without a code."""
    services.end_access(user)
    user.save()
    actor.refresh_from_db(fields=["authenticator", "access_version"])


def _as_meant(typed: str) -> str:
    """Without the spaces, dashes, capitals and wide digits that a keyboard or a paste brings."""
    return "".join(each for each in unicodedata.normalize("NFKC", typed).lower() if each.isalnum())


def _is_from_app(code: str) -> bool:
    return len(code) == DIGITS and code.isdecimal()


def _new_recovery_codes(device: TOTPDevice) -> list[str]:
    codes = [
        "-".join(get_random_string(4, services.PASSWORD_ALPHABET) for _ in range(RECOVERY_GROUPS))
        for _ in range(RECOVERY_CODES)
    ]
    RecoveryCode.objects.filter(authenticator=device).delete()
    RecoveryCode.objects.bulk_create(
        RecoveryCode(authenticator=device, digest=_digest(device, _as_meant(code))) for code in codes
    )
    return codes


def _digest(device: TOTPDevice, code: str) -> str:
    """Not keyed with SECRET_KEY, so that the codes outlast a change of it."""
    return sha256(f"{device.key}:{code}".encode()).hexdigest()


def _seconds_to_wait(device: TOTPDevice) -> int:
    """One after a wrong code, and twice as many after each further one."""
    allowed, refusal = device.verify_is_allowed()
    return 0 if allowed else max(1, math.ceil((refusal["locked_until"] - timezone.now()).total_seconds()))


def _advice(seconds: int) -> str:
    if seconds < 120:
        return f"Wait {seconds} second{'s' * (seconds > 1)}, then try again."
    return f"Wait {math.ceil(seconds / 60)} minutes, or ask an EMS administrator to reset your account."
