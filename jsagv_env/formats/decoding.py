"""From bytes to text."""

import codecs
import re

from ..problem.errors import InputError, shown
from .account import note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western words have few accented letters in a row, and plain ones beside them.
_NOT_WESTERN = re.compile(rb"\x83|[\xa1-\xff]{4}|[\xa1-\xff](?<![A-Za-z\x80-\xff].)[\xa1-\xff](?![A-Za-z\x80-\xff])")
_ASK = "name the encoding with --encoding"


def decode(data: bytes, encoding: str | None = None) -> str:
    """A byte order mark counts first, then ``encoding``, then the content. Lines end in ``\\n`` alone."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _detect(data)
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not {chosen} text; {_ASK}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {shown(chosen)}") from None
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("the file holds no text, JSON or .xlsx workbook")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _detect(data: bytes) -> str:
    head = data[:2000]
    if head.count(0) > len(head) // 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _read_as(data, "utf-8") is not None:
        return "utf-8"
    if _mostly_utf8(data):
        return "utf-8"  # so that the error names the broken line
    # Japanese passes for GBK too, but is told by its kana and the commonest words of a routing.
    japanese = _read_as(data, "cp932") or ""
    if len(re.findall(r"[ぁ-ヿ]{2}|時間|工程|品[目番]|設備|機械|作業|数量|納期|距離|旋盤", japanese[:200_000])) > 1:
        return "cp932"
    plausible = []
    if _read_as(data, "cp1252") is not None and not _NOT_WESTERN.search(data):
        plausible.append("cp1252")
    chinese = _read_as(data, "gb18030")
    if chinese is not None and _looks_chinese(chinese[:200_000]):
        plausible.append("gb18030")
    if len(plausible) == 2:
        from charset_normalizer import from_bytes

        match = from_bytes(data[:200_000], cp_isolation=plausible).best()
        plausible = [match.encoding] if match else []
    if not plausible:
        raise InputError(f"the text is not UTF-8, UTF-16, Windows-1252, GBK or Shift JIS; {_ASK}")
    if plausible[0] != "cp1252" and not set(chinese or "") & set("工机床设料仓库件站车"):
        # Korean and Cyrillic code pages can pass for GBK.
        note("assumed", f"the text is GBK; if its names look wrong, {_ASK}")
    return plausible[0]


def _read_as(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _mostly_utf8(data: bytes) -> bool:
    text = data[:200_000].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(re.findall(r"[^\x00-\x7f]", text)) - broken > 4 * broken


def _looks_chinese(text: str) -> bool:
    foreign = "".join(re.findall(r"[^\x00-\x7f]", text))
    common = len(foreign.encode("gb2312", "ignore")) // 2
    inside_words = len(re.findall(r"[a-z][^\x00-\x7f][a-z]", text))
    return common - inside_words >= 0.7 * len(foreign)
