import atexit
import os
import shutil
import sys
import tempfile

# Each test process gets a data folder of its own, and never a developer's database by accident.
for name in [name for name in os.environ if name.startswith(("CONSENSA_", "CELERY_"))]:
    del os.environ[name]
os.environ["CONSENSA_DATA_DIR"] = tempfile.mkdtemp(prefix="consensa-tests-")
atexit.register(shutil.rmtree, os.environ["CONSENSA_DATA_DIR"], ignore_errors=True)
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)

# Settings load before pytest reads its options; the variable reaches xdist's workers too.
if {"--postgres", "--postgres-all"} & set(sys.argv):
    os.environ["TESTS_ON_POSTGRES"] = "1"
if os.environ.get("TESTS_ON_POSTGRES"):
    # The plugin fills in the address once it has started its own server.
    os.environ["DATABASE_URL"] = "postgresql://consensa@%2Fno-server-yet/postgres"

from consensa.settings import *  # noqa: F403
from consensa.settings import DATA_DIR, DATABASES

DATABASES["default"]["CONN_MAX_AGE"] = 0
if not os.environ.pop("DATABASE_URL", None):
    # A file, so that the live server's threads each get their own connection.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
STATIC_ROOT = None
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
