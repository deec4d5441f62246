"""The API against `serve`: the manual's script, the description's page, and Schemathesis."""

import os
import re
import subprocess
import sys
from pathlib import Path

import requests

from tests.installation import ROOT
from tests.world import text_of

PLACE = {"street": "ul. Łąkowa 7", "postal_code": "90-001", "city": "Łódź"}
LOCAL = os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}


def test_a_month_is_billed_through_the_api_alone_by_the_manuals_script(installation, tmp_path, page):
    installation.python("from tests.world import *; seller()")
    terms = {"tariff": "energomedia", "capacity": 100, "price_kind": "exempt", "start_date": "2024-01-01"}
    rows = {
        "calorific_values": [{"area": "B", "month": "2024-01", "value": 39.6, "unit": "MJ/m3"}],
        "customers": [{"code": "K1", "seller": "energomedia", "name": "Piekarnia", "nip": "5210000003", **PLACE}],
        "points": [{"code": "P1", "customer": "K1", "calorific_area": "B", **PLACE, **terms}],
        "meters": [{"serial": "M1", "point": "P1", "digits": 6, "installed_on": "2024-01-01", "initial_reading": 0}],
        "readings": [{"meter": "M1", "date": "2024-01-31", "value": 1000}],
    }
    script = re.search("```python\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    with installation.serving() as address, requests.Session() as session:
        token, session.trust_env = installation.manage("create_api_token", "admin").strip(), False
        for kind, body in rows.items():
            answer = session.post(f"{address}/api/v1/{kind}/", json=body, headers={"Authorization": f"Bearer {token}"})
            assert answer.json().get("new") == 1, answer.text
        command = [sys.executable, "-c", script, address, "energomedia", "2024-01"]
        assert subprocess.check_output(command, cwd=tmp_path, env=LOCAL | {"GAZOWNIK_TOKEN": token}) == b"done 1 0 []\n"

        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{address}/api/v1/docs")
        page.get_by_text("Import readings").wait_for()
        assert [url for url in asked if not url.startswith((address, "data:"))] == []
    (pdf,) = tmp_path.glob("*.pdf")
    assert "Do zapłaty 1 783,45 zł" in text_of(pdf.read_bytes())


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_description(installation, tmp_path):
    """API_EXAMPLES=100 gives the long mode. Over the rate limit, requests would test nothing but the 429."""
    installation.python("from tests.world import *; point({'2024-01-31': 1000}); bill('2024-01', '2024-02-05')")
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with installation.serving(API_REQUESTS_A_MINUTE="1000000") as address:
        token = installation.manage("create_api_token", "admin").strip()
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{address}/api/v1/openapi.json"]
        command += ["-H", f"Authorization: Bearer {token}", "--checks", checks, "--seed", "1", "--no-color"]
        long = os.environ.get("API_EXAMPLES")
        command += ["--max-examples", long or "5", "--phases", "coverage,fuzzing" if long else "fuzzing"]
        done = subprocess.run(
            [*command, "--suppress-health-check", "all"], cwd=tmp_path, env=LOCAL, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout[-6000:]
