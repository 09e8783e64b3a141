"""Reading a file's bytes and text, whatever encoding it was saved in."""

import codecs
import io
import re
from itertools import islice
from pathlib import Path

from onstream.inputs.access import check_allowed, note_read
from onstream.inputs.errors import InputError, Place, closest, quoted

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = {
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "simplified Chinese",
    "cp950": "traditional Chinese",
    "cp949": "Korean",
}
_STRAY = re.compile(r"[\udc80-\udcff]")


def read_bytes(path: Path, limit: int) -> bytes:
    place = Place(str(path))
    check_allowed(path, place)
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file in it.", place)
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"there is no such file. {nearby(path) or 'Check its name and folder.'}", place) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be read ({reason}). Close it in other programs.", place) from None
    if too_large or len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit / 1e6:g} MB. Split it.", place)
    note_read(path, data)
    return data


def nearby(path: Path) -> str:
    """A question that offers a file with nearly this name, if there is one."""
    try:
        match = closest(path.name, (other.name for other in path.parent.iterdir()), cutoff=0.75)
    except (OSError, ValueError):
        match = None
    return f"Did you mean {quoted(match)}?" if match else ""


def decode(data: bytes, source: str, warnings: list[str]) -> str:
    """Text with plain line ends and spaces: by its byte-order mark, else as UTF-8, else by a Windows code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data[:400])
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError("the text is damaged. Save it again as UTF-8.", Place(source)) from None
        text = _not_all_utf8(data.removeprefix(codecs.BOM_UTF8), source, warnings)
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is not a text file. Save it as YAML, CSV or an Excel workbook.", Place(source))
    for odd, plain in (("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""), ("\u200b", ""), ("\xa0", " "), ("\u202f", " ")):
        text = text.replace(odd, plain)
    return text


def _not_all_utf8(data: bytes, source: str, warnings: list[str]) -> str:
    """A Windows code page, unless the text is UTF-8 with a few bytes of Windows-1252 pasted into it."""
    valid = data.decode(errors="ignore")
    stray_bytes = len(data) - len(valid.encode())
    accents = len(valid) - len(valid.encode("ascii", errors="ignore"))
    if accents < stray_bytes:
        fix = "If names look wrong, save it as UTF-8."
        if page := _other_script(data):
            warnings.append(f"{source} is not UTF-8, so it was read as {_OTHER_SCRIPTS[page]} ({page}). {fix}")
            return data.decode(page, errors="replace")
        warnings.append(f"{source} is not UTF-8, so it was read as Windows-1252. {fix}")
        return data.decode("cp1252", errors="replace")
    text = data.decode(errors="surrogateescape")
    first = next(_STRAY.finditer(text)).start()
    line = text.count("\n", 0, first) + 1
    place = Place(source, f"line {line}")
    warnings.append(f"{place}: a character here is not UTF-8, so it was read as Windows-1252. Check it.")
    return _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def _other_script(data: bytes) -> str | None:
    """The likeliest code page of text in another script than Latin, whose accented letters seldom make runs."""
    sample = b"\n".join(islice((line for line in io.BytesIO(data) if not line.isascii()), 300))
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 3 * sum(len(run) for run in runs if len(set(run)) > 2) < sum(map(len, runs)):
        return None
    from charset_normalizer import from_bytes

    # Chinese is also valid as Korean, but then has ideographs among its letters, which Korean seldom has.
    korean = sample.decode("cp949", errors="ignore")
    is_mixed = 10 * len(re.findall("[\u4e00-\u9fff]", korean)) > len(re.findall("[\uac00-\ud7a3]", korean))
    best = from_bytes(sample, cp_isolation=[page for page in _OTHER_SCRIPTS if page != "cp949" or not is_mixed]).best()
    return best.encoding if best and best.encoding in _OTHER_SCRIPTS else None


def _unmarked(head: bytes) -> str:
    """UTF-16 without a mark shows as a zero in every other byte."""
    if head[1::2].count(0) > len(head) / 4 and not head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4 and not head[1::2].count(0):
        return "utf-16-be"
    return "utf-8"
