from typing import Any

from django.db.models import Count

from common.commands import Command as BaseCommand
from common.errors import Refusal
from common.polish.wording import say
from einvoices.models import Connection, Filing
from einvoices.tasks import talk_to_ksef


class Command(BaseCommand):
    help = "One round with KSeF, as the workers do each minute: asks about what was sent, and sends what waits."

    def handle(self, *args: Any, **options: Any) -> None:
        talk_to_ksef.call_local()
        for state, count in Filing.objects.order_by("state").values_list("state").annotate(Count("pk")):
            self.stdout.write(f"{state}: {count}")
        if troubled := Connection.objects.filter(problem__isnull=False):
            raise Refusal(*(f"{each}: {say(each.problem)}" for each in troubled))
