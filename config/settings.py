"""Settings come from the environment, and are safe when it says nothing. docs/deployment.md lists them."""

from datetime import timedelta
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast
from urllib.parse import urlparse

import django_stubs_ext
import environ
from django.templatetags.static import static

from config.kept import kept_secret

django_stubs_ext.monkeypatch()
env = environ.Env()

_HERE = Path(__file__).resolve().parent
ASSETS = _HERE / "assets" if (_HERE / "assets").is_dir() else _HERE.parent
DATA_DIR = Path(env.str("DATA_DIR", "") or "var").resolve()
DATA_DIR.mkdir(parents=True, exist_ok=True, mode=0o700)

DEBUG = env.bool("DEBUG", False)
DEMO = env.bool("DEMO", False)
SECRET_KEY = env.str("SECRET_KEY", "") or kept_secret(DATA_DIR / "secret_key")
PORT = env.int("PORT", 8000)

# An https address is the production setting.
SITE_URL = env.str("SITE_URL", f"http://127.0.0.1:{PORT}").rstrip("/")
_SITE = urlparse(SITE_URL)
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=[_SITE.hostname, "localhost", "127.0.0.1"])
CSRF_TRUSTED_ORIGINS = [SITE_URL]
BEHIND_PROXY = _SITE.scheme == "https"
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

OWN_APPS = [
    "common",
    "tariffs",
    "customers",
    "letters",
    "billing",
    "complaints",
    "payments",
    "einvoices",
    "reports",
    "portal",
    "api",
]
INSTALLED_APPS = [
    "backoffice.apps.BackOfficeConfig",
    "unfold.apps.BasicAppConfig",
    "backoffice.apps.SiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "simple_history",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "huey.contrib.djhuey",
    *OWN_APPS,
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.middleware.closed_scope",
    "config.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "config.middleware.chosen_language",
    "config.middleware.request_size_limit",
    "config.middleware.CollisionPage",
    "config.middleware.StoragePage",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["common.templatetags.gazownik", "django.templatetags.i18n"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
HUEY: dict[str, Any] = {"name": "gazownik", "immediate": False, "results": False}
if _DATABASE_URL := env.str("DATABASE_URL", ""):
    DATABASES = {"default": {**env.db_url_config(_DATABASE_URL), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
    HUEY |= {"huey_class": "huey.PostgresHuey", "dsn": _DATABASE_URL}
else:
    _PRAGMAS = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-64000"
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "gazownik.sqlite3",
            "CONN_MAX_AGE": 60,  # a new connection reads the schema, and starts with an empty cache
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 300, "init_command": _PRAGMAS},
        }
    }
    HUEY |= {"huey_class": "huey.SqliteHuey", "filename": str(DATA_DIR / "queue.sqlite3"), "timeout": 60}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# No URL leads to these files: every download goes through a page that checks who asks.
MEDIA_ROOT = Path(env.str("DOCUMENTS_DIR", "") or DATA_DIR / "documents")
_STORAGE = env.json("STORAGE", {})
STORAGES = {
    "default": {"BACKEND": "common.printing.storage.ForeignStorage", "OPTIONS": _STORAGE}
    if _STORAGE
    else {"BACKEND": "common.printing.storage.WholeFileStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
STENCILS = env.bool("STENCILS", True)
STATIC_URL = "/static/"
# django-ninja is no installed app, since loading it would lengthen every command's start by a fifth.
_NINJA = Path(str(cast(ModuleSpec, find_spec("ninja")).origin)).parent
STATICFILES_DIRS = [ASSETS / "static", _NINJA / "static"]
WHITENOISE_USE_FINDERS = True
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
DATA_UPLOAD_MAX_NUMBER_FILES = 20
API_REQUESTS_A_MINUTE = env.int("API_REQUESTS_A_MINUTE", 600)

SENDS_MAIL = bool(env.str("EMAIL_URL", ""))
if SENDS_MAIL:
    vars().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 30
# Without it, mail goes out from each seller's own address.
MAIL_FROM = env.str("MAIL_FROM", "")

LANGUAGE_CODE = env.str("LANGUAGE_CODE", "pl")
LANGUAGES = [("pl", "Polski"), ("en", "English")]
LOCALE_PATHS = [ASSETS / "locale", ASSETS / "locale" / "libraries"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "Europe/Warsaw"
USE_TZ = True

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
LOGOUT_REDIRECT_URL = "admin:login"
SESSION_COOKIE_AGE = 12 * 3600
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "common.admin.visitors.address_of"
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
OTP_TOTP_ISSUER = "Gazownik"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "fontTools": {"level": "ERROR"}},
}

_BLUES = (
    "#eff8fc",
    "#dbeef7",
    "#b9dff0",
    "#86c7e3",
    "#4ba7cf",
    "#2589b5",
    "#0e6e96",
    "#0e5a7a",
    "#114c66",
    "#133f55",
    "#0c2939",
)
UNFOLD = {
    "SITE_TITLE": "Gazownik",
    "SITE_HEADER": "Gazownik",
    "SITE_SYMBOL": "local_fire_department",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": lambda request: static("gazownik/icon.svg")}],
    "SHOW_LANGUAGES": True,
    "ENVIRONMENT": "backoffice.navigation.environment",
    "STYLES": [lambda request: static("gazownik/admin.css")],
    "SCRIPTS": [lambda request: static("gazownik/files.js"), lambda request: static("gazownik/menus.js")],
    "SIDEBAR": {"navigation": "backoffice.navigation.sidebar"},
    "ACCOUNT": {"navigation": "backoffice.navigation.account_links"},
    "LOGIN": {"form": "backoffice.signing_in.SignInForm"},
    "COLORS": {"primary": dict(zip(["50", *map(str, range(100, 1000, 100)), "950"], _BLUES, strict=True))},
}
