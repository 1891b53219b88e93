"""From a file, perhaps compressed and in any encoding, to its text."""

import codecs
import re
from pathlib import Path

import charset_normalizer

from netldp_core._checks import warn
from netldp_core.extras.edges._table.formats import unpacked

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_END_OF_FILE = b"\x1a"  # which DOS programs append
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1258)), "cp932", "gb18030", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][@-z\x80-\xff]*")

# These tune a guess. A wrong one ends in an error or a warning, and never in silence.
_HEAD = 400  # bytes, in which UTF-16 is looked for
_ZEROS_IN_UTF16 = 0.25  # a share of zero bytes above this shows it
_SAMPLE = 1_000_000  # bytes, from which a code page is guessed
_MOSTLY_UTF8 = 0.8  # if this share of the bytes beyond ASCII is UTF-8, the rest is damage


def read_text(path: Path, encoding: str | None, member: str | None) -> str:
    """Return the file's text, with every kind of line end made a newline."""
    return read_utf8(path, encoding, member).decode()


def read_utf8(path: Path, encoding: str | None, member: str | None) -> bytes:
    """Return the same text in UTF-8, in which a large file takes least memory."""
    data = unpacked(path.read_bytes(), member)
    encoding = encoding or _encoding(data)
    if encoding != "utf-8" or not data.isascii():
        data = _decoded(data, encoding).encode()
    data = _with_newlines(data).removeprefix(codecs.BOM_UTF8).removesuffix(_END_OF_FILE)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise ValueError(f"Line {line} has a zero byte. If this is a text file, pass encoding=.")
    return data


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError as error:
        raise ValueError(f"encoding must be a name such as 'cp1252', got {encoding!r}.") from error
    except UnicodeDecodeError as error:
        up_to_the_byte = data[: error.start].decode(encoding, "replace") + "?"
        line = len(up_to_the_byte.splitlines())
        raise ValueError(
            f"Line {line} has a byte that is not {encoding} text. Mend it, or pass encoding=."
        ) from error


def _with_newlines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    if b"\r\r" in data:  # as when Windows text was converted twice
        data = re.sub(rb"\r+\n", b"\n", data)
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _encoding(data: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:_HEAD]
    if head.count(0) > _ZEROS_IN_UTF16 * len(head):
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"
    if not data.isascii():
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Guess the encoding of a file that is not UTF-8, and say that it is a guess."""
    words = dict.fromkeys(_FOREIGN_WORD.findall(data[:_SAMPLE]))
    sample = b" ".join(words) or data
    valid_part = sample.decode("utf-8", "ignore").encode()
    if _beyond_ascii(valid_part) > _MOSTLY_UTF8 * _beyond_ascii(sample):
        return "utf-8"  # with a damaged byte, which the caller will report

    # A few names are too little for the library, so the two commonest code pages are tried first.
    if _looks_western(sample):
        guess = "cp1252"
    elif _looks_russian(sample):
        guess = "cp1251"
    else:
        best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else "cp1252"
    warn(
        f"The file is not UTF-8, and was read as {guess}, which gives text such as "
        f"{sample[:40].decode(guess, 'replace')!r}. If that is wrong, pass encoding=."
    )
    return guess


def _beyond_ascii(data: bytes) -> int:
    return sum(byte > 127 for byte in data)


def _looks_western(words: bytes) -> bool:
    is_mostly_ascii = 2 * _beyond_ascii(words) <= len(words)
    has_odd_signs = re.search("[\ufffd¡-³µ-¿]", words.decode("cp1252", "replace"))
    return is_mostly_ascii and not has_odd_signs


def _looks_russian(words: bytes) -> bool:
    return bool(re.fullmatch(r"([А-ЯЁ]?[а-яё]+ )+", words.decode("cp1251", "replace") + " "))
