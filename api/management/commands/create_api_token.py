from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from api.models import Token
from common import commands
from common.errors import Refusal


class Command(commands.Command):
    help = "Print a new API token, once. It has the user's role and sellers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--name", default="", help="what it is for")
        parser.add_argument("--valid-to", type=commands.day_argument, metavar="DATE", help="default: until revoked")

    def handle(self, *args: Any, user: str, name: str, valid_to: date | None, **options: Any) -> None:
        owner = User.objects.filter(username=user, is_active=True, is_staff=True).first()
        if owner is None:
            raise Refusal(_("There is no active user “%(user)s”.") % {"user": user})
        self.stdout.write(Token.issue(owner, name=name[:80], last_day=valid_to))
