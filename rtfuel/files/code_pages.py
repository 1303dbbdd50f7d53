"""Text that is not UTF-8, in the code page that it reads best in."""

import re

_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "cp1254", "cp1257")
_OTHERS = (
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5"),
    *("cp850", "cp866", "mac-roman"),
)
_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
_LINE_NOT_UTF_8 = re.compile("^[^\n\udc80-\udcff]*+[\udc80-\udcff].*", re.MULTILINE)
_ACCENTED = re.compile("[À-ÖØ-öø-ÿŠšŽžŒœ]")
# What another code page's letters look like in the Western one.
_GARBLED = re.compile(
    "\ufffd|[^\x00-\x7f\xa0–—…“”‘’«»]{4}|[¡-\xff]{3}(?<![°±²³µ·×])|[ƒ†‡ˆ‹›˜¤¦¨¬¯¸]"
    "|[A-Za-z][‚„¹³£¥¿¾¼±¶][a-z]|[a-z][ŽŠ]|[(\\[ ]ø[CF]\\b"
)
_DOS_DEGREES = re.compile(rb"\xf8[CF]\b")
_SAMPLE_BYTES = 4000
_WESTERN_ODDS = 1.5  # a few words say little, so another Latin page must do clearly better


class LegacyDecoder:
    """Mends the lines of one file that hold escaped bytes. The first such lines settle the page."""

    def __init__(self) -> None:
        self._code_page = ""

    def mended(self, text: str) -> str:
        if text.isascii() or not _NOT_UTF_8.search(text):
            return text
        if not self._code_page:
            lines = dict.fromkeys(_LINE_NOT_UTF_8.findall(text))
            self._code_page = _code_page_of("\n".join(lines))
        # A file that two programs have written to can hold UTF-8 too, even in the same line.
        pattern = _NOT_UTF_8 if self._code_page == _WESTERN else _LINE_NOT_UTF_8
        return pattern.sub(lambda run: _bytes(run[0]).decode(self._code_page, "replace"), text)


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _code_page_of(lines: str) -> str:
    sample = _bytes(lines[:_SAMPLE_BYTES])
    western = sample.decode(_WESTERN, "replace")
    is_garbled = bool(_GARBLED.search(western))
    if not (is_garbled or _ACCENTED.search(western)):
        return _WESTERN
    if _DOS_DEGREES.search(sample):
        return "cp850"
    import chardet

    pages = (*_LATIN, *_OTHERS) if is_garbled else _LATIN
    words = b" ".join(word for word in re.split(rb"[\n\",;=]", sample) if not word.isascii())
    scores = {
        guess["encoding"]: guess["confidence"]
        for guess in chardet.detect_all(
            words, ignore_threshold=True, include_encodings=pages, compat_names=False
        )
        if guess["encoding"]
    }
    if _WESTERN in scores and not is_garbled:
        scores[_WESTERN] *= _WESTERN_ODDS
    return max(scores, key=scores.__getitem__, default=_WESTERN)
