"""Signing in, with a second factor for those who turned it on."""

import base64
from typing import Any

import django_otp
from django import forms
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold.forms import AuthenticationForm
from unfold.widgets import UnfoldAdminTextInputWidget

from common.admin.blocks import Note, Partial
from common.admin.pages import asking, done
from common.errors import Refusal
from common.printing.pictures import qr_code

WRONG_CODE = _("Enter the current code from your authenticator app.")


def _code_field(**options: Any) -> forms.CharField:
    widget = UnfoldAdminTextInputWidget({"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(label=_("Code from the app"), max_length=12, widget=widget, **options)


def _accepts(device: TOTPDevice, code: str) -> bool:
    with transaction.atomic():
        return TOTPDevice.objects.select_for_update().get(pk=device.pk).verify_token(code.replace(" ", ""))


class SignInForm(AuthenticationForm):
    code = _code_field(required=False, help_text=_("Only if you turned on two-factor sign-in."))

    def clean(self) -> dict[str, Any]:
        typed = super().clean()
        user = self.get_user()
        if user and (device := TOTPDevice.objects.filter(user=user, confirmed=True).first()):
            if not _accepts(device, typed.get("code", "")):
                user_login_failed.send(__name__, credentials={"username": user.username}, request=self.request)
                raise forms.ValidationError(WRONG_CODE)
            user.otp_device = device
        return typed


class CodeForm(forms.Form):
    code = _code_field()


def two_factor(request: HttpRequest) -> HttpResponse:
    device, _created = TOTPDevice.objects.get_or_create(user=request.user, defaults={"name": "app", "confirmed": False})
    block: Any = Note(_("Two-factor sign-in is on."), "good")
    if not device.confirmed:
        block = Partial(
            "admin/two_factor.html",
            {"qr": qr_code(device.config_url), "key": base64.b32encode(device.bin_key).decode()},
        )
    submit = _("Turn off two-factor sign-in") if device.confirmed else _("Turn on")
    with asking(request, _("Two-factor sign-in"), CodeForm, block, submit=submit, back=reverse("admin:index")) as typed:
        if not _accepts(device, typed["code"]):
            raise Refusal(str(WRONG_CODE))
        if device.confirmed:
            device.delete()
            return done(request, _("Two-factor sign-in is off."), reverse("admin:index"))
        TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
        django_otp.login(request, device)
        return done(request, _("Two-factor sign-in is on."), reverse("admin:index"))
