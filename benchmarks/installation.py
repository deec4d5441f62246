"""A throwaway installation, driven through real processes."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

import psycopg

ROOT = Path(__file__).resolve().parent.parent
# Settings that would lead out of the temporary folder.
_NOT_INHERITED = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "DOCUMENTS_DIR", "STORAGE", "EMAIL_URL", "SITE_URL")


@dataclass(frozen=True)
class Cost:
    """`peak_mb` is that of the largest process, children included."""

    seconds: float
    peak_mb: float
    output: str = ""

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.peak_mb, other.peak_mb))


class Installation:
    def __init__(self, folder: Path, server: str = "") -> None:
        """With the address of a PostgreSQL server, its database is there."""
        self.server, self.name = server, f"bench_{uuid.uuid4().hex}"
        self.url = server and urlparse(server)._replace(path=f"/{self.name}").geturl()
        self.folder = folder
        self.database = folder / "data" / "gazownik.sqlite3"
        folder.mkdir(exist_ok=True)

    def copy(self) -> "Installation":
        twin = Installation(Path(tempfile.mkdtemp(dir=self.folder.parent)), self.server)
        if self.server:
            self._on_server(f"CREATE DATABASE {twin.name} TEMPLATE {self.name} STRATEGY FILE_COPY")
        shutil.copytree(self.folder / "data", twin.folder / "data")
        return twin

    def beside_on(self, server: str) -> "Installation":
        """An empty one."""
        empty = Installation(Path(tempfile.mkdtemp(dir=self.folder.parent)), server)
        empty._on_server(f"CREATE DATABASE {empty.name}")
        return empty

    def moved_to(self, server: str) -> "Installation":
        """A copy on PostgreSQL, by backup and restore."""
        twin = self.beside_on(server)
        self.manage("backup", backup := twin.folder / "backup.tar.gz")
        twin.manage("restore", backup, "--other-key")
        twin.sql("VACUUM ANALYZE")
        return twin

    def _on_server(self, statement: str) -> None:
        with psycopg.connect(self.server, autocommit=True) as connection:
            connection.execute(statement)

    @property
    def env(self) -> dict[str, str]:
        env = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
        return env | {
            "DATA_DIR": str(self.folder / "data"),
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "DATABASE_URL": self.url,
        }

    @contextmanager
    def started(self, *arguments: object) -> Iterator[subprocess.Popen[bytes]]:
        """A command that is killed, with its children, when the block ends."""
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=ROOT, env=self.env, start_new_session=True, **quiet) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def __enter__(self) -> "Installation":
        return self

    def __exit__(self, *error: object) -> None:
        shutil.rmtree(self.folder)
        if self.server:
            self._on_server(f"DROP DATABASE {self.name} WITH (FORCE)")

    def manage(self, *arguments: object, exits: int = 0, watch: Callable[[int], None] | None = None) -> Cost:
        return self.python(ROOT / "manage.py", *arguments, exits=exits, watch=watch)

    def python(self, *arguments: object, exits: int = 0, watch: Callable[[int], None] | None = None) -> Cost:
        """`watch` is called with the process's id twice a second."""
        command = [sys.executable, *map(str, arguments)]
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            Path("/proc/self/clear_refs").write_text("5")  # or the child would inherit this process's peak memory
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=ROOT, env=self.env, stdout=out, stderr=err)
            while not (ended := os.wait4(process.pid, os.WNOHANG if watch else 0))[0]:
                if watch:
                    watch(process.pid)
                time.sleep(0.5)
            seconds, (_pid, status, usage) = time.perf_counter() - start, ended
            process.returncode = os.waitstatus_to_exitcode(status)
            out.seek(0)
            err.seek(0)
            if process.returncode != exits:
                raise RuntimeError(f"{' '.join(command)} exited with {process.returncode}:\n{err.read()[-3000:]}")
            return Cost(seconds, usage.ru_maxrss / 1024, (err if exits else out).read())

    def sql(self, query: str) -> list[Any]:
        if self.server:
            with psycopg.connect(self.url, autocommit=True) as server:
                return rows.fetchall() if (rows := server.execute(query)).description else []
        with closing(sqlite3.connect(self.database, timeout=60, isolation_level=None)) as connection:
            return connection.execute(query).fetchall()

    def count(self, rows: str) -> int:
        return self.sql(f"SELECT COUNT(*) FROM {rows}")[0][0]

    def expect(self, rows: str, count: int) -> None:
        """A figure means nothing if the work was not done."""
        if (found := self.count(rows)) != count:
            raise RuntimeError(f"{rows}: {found} rows, not {count}")


@contextmanager
def postgres() -> Iterator[str]:
    """A server of our own. Gives its address."""
    with tempfile.TemporaryDirectory(prefix="gazownik-postgres-") as folder:
        Path(folder).chmod(0o755)
        tool = ROOT / "tools" / "postgres"
        try:
            durable = os.environ | {"FSYNC": "on"}  # as in production; the tests do without
            yield subprocess.check_output([tool, "start", f"{folder}/data"], text=True, env=durable).strip()
        finally:
            subprocess.run([tool, "stop", f"{folder}/data"], check=True)
