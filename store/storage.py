"""Where uploads and page images lie: a folder, or S3-compatible storage through fsspec.

Keys are made by Inkrow from ids. No name that a user chose is ever part of one.
"""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol
from urllib.parse import urlsplit
from urllib.request import url2pathname

from store.errors import DiskFull, StoreError, Unavailable
from store.settings import MEGABYTE, Settings

FILES_FOLDER = "files"
MODELS_FOLDER = "models"
KEPT_DOWNLOADS = 4


class Storage(Protocol):
    def put_file(self, key: str, source: Path) -> None:
        """Stores a file for good. `source` may be gone afterwards."""

    def put_bytes(self, key: str, content: bytes) -> None: ...

    def read(self, key: str) -> bytes: ...

    def local_path(self, key: str, downloads: Path) -> Path:
        """The file on this machine. A copy, if one is needed, goes into `downloads`."""

    def delete(self, key: str) -> None:
        """Removes a file, or a folder with all in it. A missing one is no error."""


def batch_folder(batch_id: str) -> str:
    return f"batches/{batch_id}"


def batch_key(batch_id: str, name: str) -> str:
    return f"{batch_folder(batch_id)}/{name}"


def require_space(folder: Path, settings: Settings, needed: int = 0) -> None:
    """Keeps a reserve, so that the database can still write and batches can still be deleted."""
    if shutil.disk_usage(folder).free - needed < settings.min_free_mb * MEGABYTE:
        raise DiskFull


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class FolderStorage:
    def __init__(self, root: Path) -> None:
        self.root = root
        (root / "batches").mkdir(parents=True, exist_ok=True)

    @contextmanager
    def _creating(self, key: str) -> Iterator[Path]:
        """A key is written once, and named in the database only afterwards: nobody sees half a file."""
        target = self.root / key
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True, exist_ok=True)
            _flush_folder(target.parent.parent)
        try:
            yield target
            with target.open("rb+") as written:
                os.fsync(written.fileno())
            _flush_folder(target.parent)
        except OSError:
            target.unlink(missing_ok=True)
            raise

    def put_file(self, key: str, source: Path) -> None:
        with self._creating(key) as target:
            shutil.move(source, target)

    def put_bytes(self, key: str, content: bytes) -> None:
        with self._creating(key) as target:
            target.write_bytes(content)

    def read(self, key: str) -> bytes:
        return (self.root / key).read_bytes()

    def local_path(self, key: str, downloads: Path) -> Path:
        return (self.root / key).resolve(strict=True)

    def delete(self, key: str) -> None:
        target = self.root / key
        with suppress(FileNotFoundError):
            if target.is_dir():
                shutil.rmtree(target)
            else:
                target.unlink()


class BucketStorage:
    def __init__(self, bucket_and_prefix: str) -> None:
        try:
            from s3fs import S3FileSystem
        except ImportError:
            raise StoreError(
                "S3 storage needs its driver: pip install 'inkrow[s3]'", code="missing_extra"
            ) from None
        self.root = bucket_and_prefix.strip("/")
        self._name = self.root.partition("/")[0]
        self.bucket = S3FileSystem(
            use_listings_cache=False,
            config_kwargs={"connect_timeout": 5, "retries": {"max_attempts": 1}},
        )

    @contextmanager
    def _reaching(self, key: str) -> Iterator[str]:
        """The client's many errors become one, which callers treat as passing."""
        try:
            try:
                yield f"{self.root}/{key}"
            except FileNotFoundError:
                # The client says the same of a missing bucket, and that is no fault of one page.
                if not self.bucket.exists(self._name):
                    raise Unavailable(
                        f'The bucket "{self._name}" does not exist. Make it, or mend INKROW_STORAGE_URL.',
                        code="storage_unavailable",
                    ) from None
                raise
        except (FileNotFoundError, Unavailable):
            raise
        except Exception as error:
            raise Unavailable(
                f"The file storage does not answer ({type(error).__name__}). Try again shortly.",
                code="storage_unavailable",
            ) from error

    def put_file(self, key: str, source: Path) -> None:
        with self._reaching(key) as path:
            self.bucket.put_file(str(source), path)

    def put_bytes(self, key: str, content: bytes) -> None:
        with self._reaching(key) as path:
            self.bucket.pipe_file(path, content)

    def read(self, key: str) -> bytes:
        with self._reaching(key) as path:
            return self.bucket.cat_file(path)

    def local_path(self, key: str, downloads: Path) -> Path:
        # The pages of a PDF are separate jobs: keep the last few files rather than fetch one for each page.
        downloads.mkdir(parents=True, exist_ok=True)
        copy = downloads / key.replace("/", "-")
        if not copy.exists():
            by_last_use = sorted(downloads.iterdir(), key=lambda path: path.stat().st_mtime)
            for old in by_last_use[: 1 - KEPT_DOWNLOADS]:
                with suppress(PermissionError):  # Windows keeps a file that is open. Its turn comes again.
                    old.unlink()
            partial = downloads / uuid.uuid4().hex
            with self._reaching(key) as path:
                self.bucket.get_file(path, str(partial))
            partial.rename(copy)
        copy.touch()
        return copy

    def delete(self, key: str) -> None:
        with suppress(FileNotFoundError), self._reaching(key) as path:
            self.bucket.rm(path, recursive=True)


def open_storage(settings: Settings) -> Storage:
    if settings.storage_url is None:
        return FolderStorage(settings.data / FILES_FOLDER)
    url = urlsplit(settings.storage_url)
    if url.scheme == "s3":
        return BucketStorage(url.netloc + url.path)
    if url.scheme == "file":
        share = f"//{url.netloc}" if os.name == "nt" and url.netloc not in ("", "localhost") else ""
        return FolderStorage(Path(url2pathname(share + url.path)))
    if "://" not in settings.storage_url:
        return FolderStorage(Path(settings.storage_url).expanduser().resolve())
    raise StoreError("INKROW_STORAGE_URL must be a folder or s3://BUCKET/PREFIX.", code="invalid_setting")
