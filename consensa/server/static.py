"""Static files under names that carry their hash, compressed once and cached for ever."""

import hashlib
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import call_command
from whitenoise.storage import CompressedManifestStaticFilesStorage

UNUSED = ["*.map", "redoc*", "swagger-ui-es-*"]


class HashedStorage(CompressedManifestStaticFilesStorage):
    # Only what stylesheets load is renamed: source maps are not collected.
    patterns = (("*.css", (CompressedManifestStaticFilesStorage.patterns[0][1][0],)),)

    def stored_name(self, name: str) -> str:
        # Before the first collection, files are served from where they lie.
        return str(super().stored_name(name)) if name in self.hashed_files else name


def collect_static() -> None:
    """Does nothing if no file has changed since the last time."""
    stamp = Path(settings.STATIC_ROOT) / ".collected"
    fingerprint = _fingerprint()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        # Without `clear`, pages that were open during an upgrade still find their files.
        call_command("collectstatic", interactive=False, verbosity=0, ignore_patterns=UNUSED)
        stamp.write_text(fingerprint)


def _fingerprint() -> str:
    digest = hashlib.sha256()
    files = (
        storage.path(name) for finder in get_finders() for name, storage in finder.list(UNUSED)
    )
    for path in sorted(files):
        digest.update(path.encode() + Path(path).read_bytes())
    return digest.hexdigest()
