"""A throwaway installation on SQLite, driven through real processes."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = folder / "data" / "gazownik.sqlite3"
        folder.mkdir(exist_ok=True)

    def copy(self) -> "Installation":
        twin = Installation(Path(tempfile.mkdtemp(dir=self.folder.parent)))
        shutil.copytree(self.folder / "data", twin.folder / "data")
        return twin

    def __enter__(self) -> "Installation":
        return self

    def __exit__(self, *error: object) -> None:
        shutil.rmtree(self.folder)

    def manage(self, *arguments: object, exits: int = 0, watch: Callable[[int], None] | None = None) -> Cost:
        return self.python(ROOT / "manage.py", *arguments, exits=exits, watch=watch)

    def python(self, *arguments: object, exits: int = 0, watch: Callable[[int], None] | None = None) -> Cost:
        """`watch` is called with the process's id twice a second."""
        env = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
        env |= {"DATA_DIR": str(self.folder / "data"), "DJANGO_SETTINGS_MODULE": "config.settings"}
        command = [sys.executable, *map(str, arguments)]
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            Path("/proc/self/clear_refs").write_text("5")  # or the child would inherit this process's peak memory
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=ROOT, env=env, stdout=out, stderr=err)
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
        with closing(sqlite3.connect(self.database, timeout=60, isolation_level=None)) as connection:
            return connection.execute(query).fetchall()

    def expect(self, rows: str, count: int) -> None:
        """A figure means nothing if the work was not done."""
        if (found := self.sql(f"SELECT COUNT(*) FROM {rows}")[0][0]) != count:
            raise RuntimeError(f"{rows}: {found} rows, not {count}")
