"""Zip files, in memory. Nothing in one is ever written to disk under a name of its choosing."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath

from evplanner.model import limits
from evplanner.model.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError)


def is_zip(data: bytes) -> bool:
    """Whether the bytes begin as a zip file does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzip(data: bytes, file: str) -> dict[PurePosixPath, bytes]:
    """Every file in a zip, less the hidden ones that operating systems add."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist() if not m.is_dir()}
            size = sum(member.file_size for member in members.values())
            limits.refuse_above(limits.UNZIPPED_BYTES, size, f"unzipped bytes in {file}")
            return {
                path: archive.read(member)
                for path, member in members.items()
                if not any(part.startswith((".", "__MACOSX")) for part in path.parts)
            }
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError.at(file, None, f"this zip file cannot be read ({error}).") from None


def make_zip(files: Mapping[str, bytes]) -> bytes:
    """A zip whose bytes depend on the files alone, not on the time."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return out.getvalue()
