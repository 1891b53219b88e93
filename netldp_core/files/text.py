"""From a file, perhaps compressed and in any encoding, to its text."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

import charset_normalizer

from netldp_core._warnings import warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1258)), "cp932", "gb18030", "cp949", "cp950"]
_WORKBOOK = "Save it as CSV, or pass pandas.read_excel(path, dtype=str, keep_default_na=False)."


def _from_zip(data: bytes, member: str | None) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [n for n in archive.namelist() if not re.search(r"(?i)/$|__macosx|readme", n)]
        if "[Content_Types].xml" in names:
            raise ValueError(f"This is a workbook, not a text file. {_WORKBOOK}")
        if member in archive.namelist() or (member is None and len(names) == 1):
            return archive.read(member or names[0])
    raise ValueError(f"The archive holds {names}. Choose one of them with member=.")


def _unpacked(data: bytes, member: str | None) -> bytes:
    try:
        if data.startswith(b"PK\x03\x04"):
            data = _from_zip(data, member)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise ValueError(f"The compressed file is damaged or locked: {error}") from error
    if data[257:262] == b"ustar" or re.match(rb"BZh\d1AY|\xfd7zXZ", data):
        raise ValueError(
            "This is a tar, bzip2 or xz file. Unpack it, and pass the edge list inside."
        )
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"This is a workbook, not a text file. {_WORKBOOK}")
    return data


def _code_page(data: bytes) -> str:
    """Guess the encoding of a file that is not UTF-8, and say that it is a guess."""
    words = list(
        dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][@-z\x80-\xff]*", data[:1_000_000]))
    )
    sample = b" ".join(words or [data])
    kept = sample.decode("utf-8", "ignore")
    if 2 * (len(kept.encode()) - len(kept.encode("ascii", "ignore"))) > 1.6 * _high(sample):
        return "utf-8"  # with a damaged byte, which the caller will report
    # A few names are too little for the library, so the two commonest code pages are tried first.
    western = sample.decode("cp1252", "replace")
    if 2 * _high(sample) <= len(sample) and not re.search("[\ufffd¡-³µ-¿]", western):
        guess = "cp1252"
    elif re.fullmatch(r"([А-ЯЁ]?[а-яё]+ )+", sample.decode("cp1251", "replace") + " "):
        guess = "cp1251"
    else:
        best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else "cp1252"
    warn(
        f"The file is not UTF-8, and was read as {guess}, which gives text such as "
        f"{sample[:40].decode(guess, 'replace')!r}. If that is wrong, pass encoding=.",
    )
    return guess


def _high(data: bytes) -> int:
    return sum(byte > 127 for byte in data)


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    if 4 * data[:400].count(0) > len(data[:400]):  # UTF-16 with no mark
        return "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def read_text(path: Path, encoding: str | None, member: str | None) -> str:
    """Return the file's text, with every kind of line end made a newline."""
    data = _unpacked(path.read_bytes(), member)
    encoding = encoding or _encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise ValueError(f"encoding must be a name such as 'cp1252', got {encoding!r}.") from error
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding, "replace") + ".").splitlines())
        raise ValueError(
            f"Line {line} has a byte that is not {encoding} text. Mend it, or pass encoding=."
        ) from error
    text = re.sub(r"\r+\n|\r", "\n", text).removeprefix("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"Line {line} has a zero byte. If this is a text file, pass encoding=.")
    return text
