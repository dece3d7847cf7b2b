"""Compressed files and archives, as streams. Each imports only its own part of the library."""

import os
from typing import Any

from qals._foreign.job import Job, Refusal, check_growth

_SUFFIXES = (".gz", ".gzip", ".xz", ".bz2", ".bzip2")
_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini")


def gzip(job: Job) -> None:
    from gzip import GzipFile

    _send_unpacked(job, GzipFile(fileobj=job.file))


def xz(job: Job) -> None:
    from lzma import LZMAFile

    _send_unpacked(job, LZMAFile(job.file))  # noqa: SIM115


def bzip2(job: Job) -> None:
    from bz2 import BZ2File

    _send_unpacked(job, BZ2File(job.file))


def tar(job: Job) -> None:
    import tarfile

    with tarfile.open(fileobj=job.file, mode="r:") as archive:
        members = [one for one in archive if one.isfile() and not _is_clutter(one.name)]
        member = members[job.choose([one.name for one in members], "file", "files")]
        job.send(archive.extractfile(member), member.name)


def zip_archive(job: Job) -> None:
    """Workbooks and NumPy's archives are zip files too."""
    from zipfile import ZipFile

    archive = ZipFile(job.file)
    members = [m for m in archive.infolist() if not m.is_dir() and not _is_clutter(m.filename)]
    names = [member.filename for member in members]
    if any(member.flag_bits & 1 for member in members):
        raise Refusal("the zip archive needs a password. Unpack it first.")
    if "xl/workbook.xml" in names:
        from qals._foreign.workbooks import xlsx

        check_growth(len(job.content), sum(member.file_size for member in members))
        xlsx(job)
    elif "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names):
        raise Refusal("this is an office document, but not .xlsx. Save the sheet as .xlsx or CSV.")
    elif names and all(name.endswith(".npy") for name in names):
        from qals._foreign.matrices import npz

        npz(job)
    else:
        member = members[job.choose(names, "file", "files")]
        job.send(archive.open(member), member.filename)


def _send_unpacked(job: Job, content: Any) -> None:
    stem, suffix = os.path.splitext(os.path.basename(job.name.rpartition(": ")[2]))
    job.send(content, stem if suffix.lower() in _SUFFIXES else "")


def _is_clutter(path: str) -> bool:
    """What a file manager adds to an archive unasked."""
    parts = path.replace("\\", "/").split("/")
    return parts[-1].startswith(".") or any(part in _CLUTTER for part in parts)
