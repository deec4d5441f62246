import atexit
import os
import shutil
import tempfile

os.environ["DATA_DIR"] = tempfile.mkdtemp(prefix="gazownik-tests-")
atexit.register(shutil.rmtree, os.environ["DATA_DIR"], ignore_errors=True)
for name in ("EMAIL_URL", "SITE_URL", "STORAGE", "DOCUMENTS_DIR", "DEMO", "DEBUG"):
    os.environ.pop(name, None)
os.environ["LANGUAGE_CODE"] = "pl"

from config.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["testserver", "127.0.0.1"]
HUEY = {"huey_class": "huey.MemoryHuey", "name": "tests", "immediate": False}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
