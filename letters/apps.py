from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from common.db import frozen


class LettersConfig(AppConfig):
    name = "letters"
    verbose_name = _("Letters")

    def ready(self) -> None:
        from letters import outbox, tasks

        outbox.mail_waiting.connect(lambda **_sent: tasks.send_mail(), weak=False)
        frozen.guards.append(frozen.Guard("letters_letter"))
