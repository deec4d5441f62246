from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from common.db import frozen


class LettersConfig(AppConfig):
    name = "letters"
    verbose_name = _("Letters")

    def ready(self) -> None:
        frozen.guards.append(frozen.Guard("letters_letter"))
