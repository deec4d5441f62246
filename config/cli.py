"""The `gazownik` command, which is also manage.py."""

import gc
import os
import sys
from pathlib import Path

# These make sense with no database, or see to it themselves.
_NEEDS_NO_TABLES = {
    "help",
    "version",
    "check",
    "migrate",
    "makemigrations",
    "makemessages",
    "compilemessages",
    "restore",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "demo":
        _use_demo_folder()
    gc.disable()  # loading the libraries makes many objects, and no garbage
    import django
    import psycopg  # on PostgreSQL the queue connects without Django
    from django.core.management import call_command, execute_from_command_line
    from django.db import OperationalError, connection

    try:
        if command not in _NEEDS_NO_TABLES and not {"--help", "-h", "--version"} & set(sys.argv):
            django.setup()
            # Not just any table: on PostgreSQL the queue has made its own by now.
            if "django_migrations" not in connection.introspection.table_names():
                call_command("migrate", verbosity=0, skip_checks=True)
            connection.close()  # `run_huey` forks, and its workers must not share one connection
        gc.freeze()
        gc.enable()
        execute_from_command_line(["gazownik", *sys.argv[1:]])
    except (OperationalError, psycopg.OperationalError) as error:
        from common.db import collisions

        sys.exit(collisions.in_words(error) if collisions.is_collision(error) else f"Database: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def _use_demo_folder() -> None:
    """The demo never touches real data, and sends no mail."""
    os.environ["DATA_DIR"] = str(Path(os.environ.get("DATA_DIR") or "var") / "demo")
    os.environ["DEMO"] = "1"
    for name in ("DATABASE_URL", "DOCUMENTS_DIR", "STORAGE", "EMAIL_URL", "SECRET_KEY"):
        os.environ.pop(name, None)
