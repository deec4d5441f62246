"""A real installation in a folder of its own, run as separate processes, on the database that the tests use."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.request
import uuid
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlparse

import django.db
import psycopg
import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
POSTGRES = os.environ.get("DATABASE_URL")
PASSWORD = "only-for-this-test"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=90):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.05)
    return result


def kill(process):
    """`kill -9` for a process that an Installation started, and for its children."""
    os.killpg(process.pid, signal.SIGKILL)
    return process.communicate(timeout=60)


class Installation:
    def __init__(self, folder, *, like=None, postgres=POSTGRES):
        self.folder = folder
        self.env = {
            name: value for name, value in os.environ.items() if name not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
        }
        self.env |= {"DATA_DIR": str(folder / "data"), "ADMIN_PASSWORD": PASSWORD}
        self.database = f"gazownik_{uuid.uuid4().hex}" if postgres else None
        folder.mkdir(exist_ok=True)
        if like:
            shutil.copytree(like.folder / "data", folder / "data")
        if postgres:
            _on_server(f"CREATE DATABASE {self.database}" + (f" TEMPLATE {like.database}" if like else ""))
            self.env["DATABASE_URL"] = urlparse(postgres)._replace(path=f"/{self.database}").geturl()
        self._started = []

    def remove(self):
        for process in self._started:
            if process.poll() is None:
                kill(process)
        if self.database:
            _on_server(f"DROP DATABASE {self.database} WITH (FORCE)")

    def start(self, *arguments, **env):
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self._started.append(
            subprocess.Popen(command, cwd=self.folder, env=self.env | env, text=True, start_new_session=True, **pipes)
        )
        return self._started[-1]

    def attempt(self, *arguments, **env):
        process = self.start(*arguments, **env)
        out, err = process.communicate(timeout=300)
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def manage(self, *arguments, **env):
        done = self.attempt(*arguments, **env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def python(self, code, **env):
        return self.manage("shell", "-v0", "-c", code, PYTHONPATH=str(ROOT), **env)

    def export(self, kind):
        return json.loads(self.manage("export_data", kind))

    def sql(self, query):
        if self.database:
            with psycopg.connect(self.env["DATABASE_URL"], autocommit=True) as connection:
                cursor = connection.execute(query)
                return cursor.fetchall() if cursor.description else []
        connection = sqlite3.connect(self.folder / "data" / "gazownik.sqlite3", timeout=60, isolation_level=None)
        try:
            return connection.execute(query).fetchall()
        finally:
            connection.close()

    def count(self, rows):
        return self.sql(f"SELECT COUNT(*) FROM {rows}")[0][0]

    @contextmanager
    def serving(self, **env):
        port = free_port()
        server = self.start("serve", PORT=str(port), **env)
        try:
            wait_until(lambda: server.poll() is not None or _answers(port))
            assert server.poll() is None, server.stderr.read()
            yield f"http://127.0.0.1:{port}"
        finally:
            server.send_signal(signal.SIGINT)
            errors = server.communicate(timeout=60)[1]
        assert "Traceback" not in errors, errors
        assert not _answers(port)


def _on_server(statement):
    with psycopg.connect(POSTGRES, autocommit=True) as connection:
        connection.execute(statement)


def _answers(port):
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return opener.open(f"http://127.0.0.1:{port}/health/", timeout=5).status == 200
    except OSError:
        return False


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    original = Installation(tmp_path_factory.mktemp("migrated"))
    if not POSTGRES and (ready := os.environ.get("MIGRATED_DIR")):
        shutil.copytree(ready, original.folder / "data")
    else:
        original.export("sellers")  # any first command makes the tables
    yield original
    original.remove()


@pytest.fixture(scope="session")
def django_db_setup(migrated, django_db_blocker, tmp_path_factory):
    """The tests' own database is a copy too, since migrating once more takes longer than most files of tests."""
    copy = Installation(tmp_path_factory.mktemp("database"), like=migrated)
    django.db.connection.close()
    # In memory, each fork of `tools/mutate` has its own.
    django.db.connection.settings_dict["NAME"] = copy.database or "file:tests?mode=memory&cache=shared"
    if not copy.database:
        with django_db_blocker.unblock(), closing(sqlite3.connect(copy.folder / "data" / "gazownik.sqlite3")) as file:
            django.db.connection.ensure_connection()
            file.backup(django.db.connection.connection)
    yield
    copy.remove()


@pytest.fixture
def installation(migrated, tmp_path):
    copy = Installation(tmp_path / "installation", like=migrated)
    yield copy
    copy.remove()


@pytest.fixture
def page():
    """A Chromium page that fails the test on any script error or blocked resource."""
    from playwright.sync_api import sync_playwright

    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=quiet)
        tab, errors = browser.new_page(viewport={"width": 1400, "height": 900}), []
        tab.on("pageerror", lambda error: errors.append(str(error)))
        tab.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        yield tab
        browser.close()
    assert errors == []
