import pytest
from ksef_client import KsefClientOptions

from einvoices import gateway
from tests.einvoices.stand_in import StandIn


@pytest.fixture(autouse=True)
def ksef(db, monkeypatch):
    """In this folder every system's address is the stand-in's."""
    stand_in = StandIn()
    options = KsefClientOptions(stand_in.url, base_qr_url=stand_in.url, base_lighthouse_url=stand_in.url)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(gateway, "options_for", lambda environment: options)
    monkeypatch.setattr(gateway, "uploader_for", lambda client: stand_in)
    yield stand_in
    stand_in.stop()
    assert stand_in.faults == []
