import contextlib
import ctypes
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.db import connections
from django.utils.translation import gettext as _

import config
from common import commands
from common.errors import Refusal

_PR_SET_PDEATHSIG = 1
STOP_WITHIN_SECONDS = 10


class Command(commands.Command):
    help = "Set up what is missing, then serve on 127.0.0.1:$PORT with the background workers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-workers", action="store_true", help="when they run elsewhere, with `run_huey`")

    def handle(self, *args: Any, no_workers: bool = False, **options: Any) -> None:
        host = os.environ.get("BIND", "127.0.0.1")
        _check_port_is_free(host)
        call_command("migrate", verbosity=0, skip_checks=True)
        self._first_administrator()
        connections.close_all()
        cores = str(min(os.cpu_count() or 1, 8))
        web = [
            "gunicorn",
            "config.wsgi",
            f"--bind={host}:{settings.PORT}",
            f"--chdir={Path(config.__file__).parent.parent}",
        ]
        web += ["--workers=2", "--threads=4", "--timeout=600", "--graceful-timeout=3"]
        programs = [[*web, "--log-level=warning", "--no-control-socket"]]
        if not no_workers:
            programs.append(
                ["django", "run_huey", "--workers", cores, "--worker-type", "process", "--max-delay", "1", "--quiet"]
            )
        self.stdout.write(_("Gazownik is at %(address)s. Ctrl-C stops it.") % {"address": f"{settings.SITE_URL}/"})
        self.stdout.flush()
        _supervise(programs)

    def _first_administrator(self) -> None:
        if not User.objects.exists():
            given = os.environ.get("ADMIN_PASSWORD")
            password = given or secrets.token_urlsafe(12)
            User.objects.create_superuser("admin", password=password)
            if not given:
                self.stdout.write(
                    _("Sign in as admin with the password %(password)s (shown only now).") % {"password": password}
                )


def _check_port_is_free(host: str) -> None:
    try:
        socket.create_server((host, settings.PORT)).close()
    except OSError as error:
        raise Refusal(
            _("Port %(port)s cannot be used (%(cause)s). Choose another with PORT.")
            % {"port": settings.PORT, "cause": error.strerror}
        ) from error


def _stop_with_parent() -> None:
    """After `kill -9` nobody else would stop a child, and it would keep the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _supervise(programs: list[list[str]]) -> None:
    """Runs until Ctrl-C, SIGTERM or the end of any program, and then stops them all."""
    # -P keeps a folder named `config` in the caller's directory from standing in for ours.
    root = str(Path(config.__file__).parent.parent)
    environment = {**os.environ, "DATA_DIR": str(settings.DATA_DIR), "PYTHONPATH": root}
    children = [
        subprocess.Popen(
            [sys.executable, "-P", "-m", *each], env=environment, start_new_session=True, preexec_fn=_stop_with_parent
        )
        for each in programs
    ]
    stopped: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, frame: stopped.append(received))
    while not stopped and all(child.poll() is None for child in children):
        time.sleep(0.2)
    for child in children:
        child.terminate()
    for child in children:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(STOP_WITHIN_SECONDS)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
    if not stopped:
        raise Refusal(_("The web server or the workers stopped by themselves. See the messages above."))
