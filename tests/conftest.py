import gc

import pytest
from django.contrib.auth.models import Group, User
from django.test import Client
from hypothesis import HealthCheck, settings

from common.processes import rare_collections

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

pytest_plugins = ["tests.installation", "tests.end_to_end.offices"]


@pytest.fixture(scope="session", autouse=True)
def _rare_collections():
    gc.freeze()
    with rare_collections():
        yield


@pytest.fixture(autouse=True)
def _documents_folder(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "documents"


@pytest.fixture
def signed_in(db):
    """Gives a browser-less client for a role."""

    def sign_in(role, *, sellers=()):
        user = User.objects.create_user(f"{role}{User.objects.count()}", f"{role}@example.com", is_staff=True)
        user.groups.set(Group.objects.filter(name=role))
        user.sellers.set(sellers)
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        client.user = user
        return client

    return sign_in


@pytest.fixture
def years_later(time_machine):
    """For stories that reach limitation: nothing can be issued far ahead of the clock."""
    time_machine.move_to("2040-01-02 12:00+00:00")


@pytest.fixture
def clerk(signed_in):
    return signed_in("clerk")


@pytest.fixture
def supervisor(signed_in):
    return signed_in("supervisor")


@pytest.fixture
def mail_server(settings):
    from tests.letters.smtp import MailServer

    server = MailServer()
    settings.SENDS_MAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    server.start()
    yield server
    server.stop()
