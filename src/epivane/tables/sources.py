"""Get an input's bytes from a path or a URL, and unpack them."""

import gzip
import io
import time
import zlib
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from epivane.errors import InputError

# Some ten times the largest public surveillance files; also the limit after unpacking.
MAX_BYTES = 2 * 1024**3
# How long a server may stay silent, and how long a whole download may take.
SILENCE_SECONDS = 30.0
DOWNLOAD_SECONDS = 600.0
_CHUNK_BYTES = 1024**2
_GZIP_SIGNATURE = b"\x1f\x8b"


def load(address: str) -> tuple[str, bytes]:
    """A name that is safe to show, and the bytes as stored."""
    scheme, marker, _ = address.partition("://")
    if not marker:
        path = Path(address).expanduser()
        return path.name, _read_file(path)
    if scheme.lower() not in ("http", "https"):
        raise InputError(
            f"{scheme}:// addresses are not read; download the file, or give an http(s) URL."
        )
    try:
        url = urlsplit(address)
    except ValueError:
        raise InputError("The URL is malformed; check its host name.") from None
    name = PurePosixPath(unquote(url.path)).name or url.hostname or "The URL"
    return name, _download(address, name)


def unpack(data: bytes, name: str) -> bytes:
    if not data.startswith(_GZIP_SIGNATURE):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return _read_limited(stream, name)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or incomplete gzip file; get it again.") from None


def _read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it.")
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        with path.open("rb") as stream:
            return stream.read() if path.is_file() else _read_limited(stream, path.name)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the file's name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened ({error.strerror}); check its path and permissions."
        ) from None


def _download(address: str, name: str) -> bytes:
    from http.client import HTTPException
    from urllib import error, request

    url = urlsplit(address)
    public = url._replace(netloc=url.netloc.rpartition("@")[2]).geturl().replace(" ", "%20")
    passwords = request.HTTPPasswordMgrWithDefaultRealm()
    try:
        if url.username:
            passwords.add_password(None, public, unquote(url.username), unquote(url.password or ""))
        opener = request.build_opener(request.HTTPBasicAuthHandler(passwords))
        opener.addheaders = [("User-Agent", "epivane")]
        with opener.open(public, timeout=SILENCE_SECONDS) as response:
            promised = int(response.headers.get("Content-Length", 0))
            if promised > MAX_BYTES:
                raise _too_large(name)
            data = _read_limited(response, name, time.monotonic() + DOWNLOAD_SECONDS)
        if len(data) >= promised:
            return data
        cause = "the connection closed early"
    except InputError:
        raise
    except error.HTTPError as refusal:
        refusal.close()
        cause = f"the server answered {refusal.code} {refusal.reason}"
    except OSError as failure:
        cause = str(getattr(failure, "reason", failure))
    except (HTTPException, ValueError):
        # These errors quote the URL, whose query may hold a token.
        cause = "the address or the answer is malformed"
    raise InputError(
        f"{name} could not be downloaded from {url.hostname} ({cause}); "
        "check the URL, or download the file and name the copy."
    )


def _read_limited(stream: io.BufferedIOBase, name: str, deadline: float = float("inf")) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read1(_CHUNK_BYTES):
        buffer.write(chunk)
        if buffer.tell() > MAX_BYTES:
            raise _too_large(name)
        if time.monotonic() > deadline:
            raise TimeoutError("timed out")
    return buffer.getvalue()


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is larger than the limit of {MAX_BYTES / 1024**3:g} GiB; "
        "keep only the columns and regions that you need."
    )
