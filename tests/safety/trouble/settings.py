from config.settings import *  # noqa: F403
from config.settings import INSTALLED_APPS, STORAGES

INSTALLED_APPS.append("tests.safety.trouble.apps.Trouble")
STORAGES["default"] = {"BACKEND": "tests.safety.trouble.apps.Storage"}
