"""From a text file's bytes to its text, and from that to its delimiter."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\"]{0,40}[\x80-\xff][^,;\t\r\n\"]{0,40}")
_LATIN, _SIGN = "A-Za-zÀ-ÖØ-öø-ž", r"\x80-\x9f¡-©«¬®-±¶-¸»-¿×÷\u02c6-\u02dd\u201a\u201e-\u2022\u2030-\u203a™"
# What the wrong code page makes of words: runs of accents, signs or capitals inside them, and mixed alphabets.
_ODD = re.compile(
    rf"[À-ž]{{4}}|[^\W\d][{_SIGN}³¹]+[^\W\d]|[£¥¯ìÝ][a-zà-ž]|[a-zà-ÿ][À-ÖØ-ÞŒŸŠŽ]|[\u03b1-\u03c9\u0430-\u044f][\u0391-\u03a9\u0410-\u042f]"
    rf"|[{_LATIN}][\u0370-\u1fff\u3000-\ud7ff]|[\u0370-\u1fff\u3000-\ud7ff][{_LATIN}]|[\uff61-\uff9f]"
)
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(r"-?[0-9.]+,[0-9]+")


def unicode_text(content: bytes) -> str | None:
    """The text, if it is UTF-8, UTF-16 or UTF-32."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and (head := content[:1000]).count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        return None


def is_mostly_utf8(content: bytes) -> bool:
    """Then a code page would spoil every name for the sake of a few stray bytes."""
    text = content[:1_000_000].decode(errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) > 3 * text.count("\ufffd")


def code_page(contents: Iterable[bytes]) -> str:
    """The likeliest Windows code page for texts that belong together."""
    cells = dict.fromkeys(cell for content in contents for cell in _FOREIGN_CELL.findall(content[:5_000_000]))
    sample = b"\n".join(cells)[:20_000]
    oddities = {page: _oddities(sample, page) for page in _CODE_PAGES}
    likeliest = [page for page in _CODE_PAGES if oddities[page] == min(oddities.values())]
    if _CODE_PAGES[0] in likeliest or len(likeliest) == 1:
        return likeliest[0]
    from charset_normalizer import from_bytes  # by itself it is unsure on a few short names

    match = from_bytes((sample + b"\n") * (1 + 200 // len(sample)), cp_isolation=likeliest).best()
    return match.encoding if match else likeliest[0]


def _oddities(sample: bytes, page: str) -> int:
    text = sample.decode(page, errors="replace")
    return 10 * text[:-1].count("\ufffd") + len(_ODD.findall(text))


def delimiter_of(text: str) -> str:
    """The one that gives the most of the first lines the same number of columns."""
    lines = [line for line in _QUOTED.sub("x", text[:200_000]).splitlines()[:200] if line.strip()]

    def agreement(delimiter: str) -> int:
        return max(Counter(line.count(delimiter) for line in lines if delimiter in line).values(), default=0)

    if (
        lines
        and "," not in lines[0]
        and all(_DECIMAL_COMMA.fullmatch(line.strip()) for line in lines[1:])
        and lines[1:]
    ):
        return ";"  # one column, with decimal commas
    best = max("\t;,|", key=agreement)
    return best if agreement(best) > (len(lines) > 1 and best != ",") else ","
