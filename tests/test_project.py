"""The project's own housekeeping: translations and the table of clauses."""

import re
import shutil
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter

import grimp
import polib
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.installation import ROOT

CATALOGUE = "locale/pl/LC_MESSAGES/django.po"
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def test_every_message_has_its_polish(tmp_path):
    for folder in (*SETTINGS["tool"]["mypy"]["packages"], "templates", "locale", "static"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "manage.py", tmp_path)
    collect = [sys.executable, "manage.py", "makemessages", "-l", "pl", "--settings", "config.settings"]
    subprocess.run(collect, cwd=tmp_path, check=True, capture_output=True)
    assert [
        entry.msgid for entry in polib.pofile(tmp_path / CATALOGUE) if not entry.obsolete and not entry.translated()
    ] == []


def test_the_compiled_catalogues_are_current():
    for source in (ROOT / "locale").rglob("*.po"):
        compiled = polib.mofile(str(source.with_suffix(".mo")))
        assert {each.msgid: each.msgstr for each in polib.pofile(source)} == {
            each.msgid: each.msgstr for each in compiled
        }


def test_every_test_that_the_clause_table_names_exists():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/clauses.md").read_text(encoding="utf-8")))
    written = {
        name
        for file in (ROOT / "tests").rglob("*.py")
        for name in re.findall(r"def (test_\w+)", file.read_text(encoding="utf-8"))
    }
    assert named
    assert named - written == set()


def test_every_dependency_is_pinned_within_its_range():
    pins = dict(line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines() if "==" in line)
    for wanted in map(Requirement, SETTINGS["project"]["dependencies"]):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph(*SETTINGS["tool"]["mypy"]["packages"], cache_dir=None, exclude_type_checking_imports=True)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_billing_and_common_keep_few_loose_files():
    assert max(len(list((ROOT / name).glob("*.py"))) for name in ("billing", "common")) <= 15
