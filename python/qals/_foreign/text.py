"""Text in any encoding, as UTF-8 with each accent joined to its letter."""

import unicodedata

from charset_normalizer import CharsetMatch, from_bytes

from qals._foreign.job import Job, Refusal

# A few names are too little to tell a hundred code pages apart, so these are the common ones.
_NARROW = ["utf_8", "cp1252", "cp1250", "cp1251", "cp932"]
_WIDE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]

_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as .xlsx or as CSV.",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Use: zstd -dc FILE | qals -",
    b"\x80\x04\x95": "a Python pickle. Load it in Python and pass it to qals.solve.",
    b"\x80\x05\x95": "a Python pickle. Load it in Python and pass it to qals.solve.",
}


def text(job: Job) -> None:
    for signature, advice in _NOT_TEXT.items():
        if job.content.startswith(signature):
            raise Refusal(f"this is {advice}")
    # A table of numbers is no language, so no amount of what the library calls chaos rules it out.
    matches = from_bytes(
        job.content, cp_isolation=_WIDE if 0 in job.content else _NARROW, threshold=9
    )
    found = min(matches, key=_rank, default=None)
    if found is None or "\0" in str(found):
        raise Refusal(
            "a NUL byte or an unknown encoding: this is not text, nor a binary format that qals "
            "reads. Save it as UTF-8.",
            line=1 + job.content.count(b"\n", 0, max(job.content.find(0), 0)),
        )
    if not found.encoding.startswith("utf"):
        job.tell("remark", f"decoded as {'cp1252' if _is_western(found) else found.encoding}")
    job.begin().write(unicodedata.normalize("NFC", str(found)).encode())


def _rank(match: CharsetMatch) -> tuple[bool, float, bool]:
    """UTF-8 is never valid by chance. Of code pages that fit alike, the commonest wins."""
    return match.encoding != "utf_8" or "\0" in str(match), match.chaos, not _is_western(match)


def _is_western(match: CharsetMatch) -> bool:
    return "cp1252" in match.could_be_from_charset
