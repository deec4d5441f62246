from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.demo.story import fill_demo
from backoffice.roles import ROLES
from common import commands
from common.errors import Refusal
from config.kept import kept_secret


class Command(commands.Command):
    help = "Serve a demo with invented data, in a data folder of its own."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="only fill the demo's folder")

    def handle(self, *args: Any, no_serve: bool, **options: Any) -> None:
        if not settings.DEMO:
            raise Refusal("Start the demo with `gazownik demo` or `./run demo`, which keep it apart from real data.")
        call_command("migrate", verbosity=0, skip_checks=True)
        password = kept_secret(settings.DATA_DIR / "demo_password", size=9)
        if not User.objects.exists():
            self.tell(_("Making the demo's invented history…"))
            with transaction.atomic():
                User.objects.create_superuser("admin", password=password)
                for role in [role for role in ROLES if role != "administrator"]:
                    user = User.objects.create_user(role, f"{role}@example.com", password, is_staff=True)
                    user.groups.add(Group.objects.get(name=role))
                fill_demo(timezone.localdate())
        self.stdout.write(
            _("Sign in as admin, supervisor, clerk or viewer with the password %(password)s") % {"password": password}
        )
        if not no_serve:
            call_command("serve")
