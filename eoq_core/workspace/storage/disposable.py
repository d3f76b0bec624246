"""Files that only save time. Each starts with its checksum, and a damaged one counts as absent."""

import hashlib
from contextlib import suppress
from pathlib import Path

from eoq_core.workspace.storage.files import replacing

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep(path: Path, content: bytes) -> None:
    """A read-only or full disk is no reason to withhold a result, so this never fails."""
    with suppress(OSError), replacing(path) as file:
        file.write(hashlib.sha256(content).digest() + content)


def recall(path: Path) -> bytes | None:
    """What `keep` was given, or None if the file is missing or any bit of it has changed."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None
