import atexit
import os
import shutil
import tempfile

# Each test process gets a data folder of its own, and never a developer's database by accident.
os.environ["CONSENSA_DATA_DIR"] = tempfile.mkdtemp(prefix="consensa-tests-")
atexit.register(shutil.rmtree, os.environ["CONSENSA_DATA_DIR"], ignore_errors=True)
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)

from consensa.settings import *  # noqa: F403
from consensa.settings import DATA_DIR, DATABASES

# A file, so that the live server's threads each get their own connection.
DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_ALWAYS_EAGER = CELERY_TASK_EAGER_PROPAGATES = True
WHITENOISE_USE_FINDERS = WHITENOISE_AUTOREFRESH = True
STATIC_ROOT = None
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
