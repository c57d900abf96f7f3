"""Zip files, in memory. Nothing in one is ever written to disk under a name of its choosing."""

import io
import shutil
import struct
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath

from evplanner.model import limits
from evplanner.model.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)


def is_zip(data: bytes) -> bool:
    """Whether the bytes begin as a zip file does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzip(data: bytes, file: str, wanted: Callable[[PurePosixPath], bool] = bool) -> dict[PurePosixPath, bytes]:
    """The `wanted` files in a zip, less the hidden ones that operating systems add."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.refuse_above(limits.UNZIPPED_BYTES, size, f"unzipped bytes in {file}")
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist() if m.filename}
            return {
                path: _read(archive, member)
                for path, member in members.items()
                if not member.is_dir() and not any(part.startswith((".", "__MACOSX")) for part in path.parts)
                if wanted(path)
            }
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError.at(file, None, f"this zip file cannot be read ({str(error)[:100]}).") from None


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Never unpack more than the size that was declared and checked, which only these two methods allow."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it uses an unusual compression; zip it again with the standard one")
    if member.flag_bits & 1:
        raise ValueError("it has a password")
    # Read in one piece, the content would be held twice.
    content = io.BytesIO()
    with archive.open(member) as stream:
        shutil.copyfileobj(stream, content)
    return content.getvalue()


def make_zip(files: Mapping[str, bytes]) -> bytes:
    """A zip whose bytes depend on the files alone, not on the time."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return out.getvalue()
