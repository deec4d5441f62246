from config.settings import *  # noqa: F403
from config.settings import INSTALLED_APPS, STORAGES

INSTALLED_APPS.append("tests.end_to_end.trouble.apps.Trouble")
STORAGES["default"] = {"BACKEND": "tests.end_to_end.trouble.apps.Storage"}
