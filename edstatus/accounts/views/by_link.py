"""For people who cannot sign in: asking for a link, and using one."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from edstatus.accounts import invitations, sessions
from edstatus.accounts.forms import ForgottenForm, LinkForm
from edstatus.core.errors import Conflict


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        invitations.ask_for_reset(name=form.cleaned_data["username"], origin=sessions.origin(request))
        return redirect(f"{request.path}?asked")
    context = {"form": form, "admitted": False, "asked": "asked" in request.GET, "can_send": invitations.can_send()}
    return render(request, "accounts/forgotten.html", context, status=400 if form.errors else 200)


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def use_link(request: HttpRequest) -> HttpResponse:
    """Opening it spends nothing, since mail scanners and phones' previews open every link."""
    if not (secret := request.GET.get("key", "")):
        return redirect("forgotten")
    if (link := invitations.find(secret)) is None:
        return render(request, "accounts/link_ended.html", {"admitted": False}, status=410)
    form = LinkForm(request.POST if request.method == "POST" else None, user=link.user)
    if form.is_valid():
        values = form.cleaned_data
        try:
            user = invitations.redeem(
                secret=secret,
                password=values["new_password"],
                code=values.get("code", ""),
                keep_tokens=values.get("keep_tokens", False),
            )
        except ValidationError as error:
            form.report(error)
        except Conflict as error:
            form.add_error(None, str(error))
        else:
            sessions.begin(request, user)
            messages.success(request, f"Your password is set. Your user name is {user.username}.")
            return redirect("/")
    context = {"form": form, "account": link.user, "admitted": False}
    return render(request, "accounts/link.html", context, status=400 if form.errors else 200)
