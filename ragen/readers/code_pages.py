"""Which Windows code page a file without a declared encoding was saved in.

A general detector needs far more text than a few titles, and knows nothing of the user's own Windows.
"""

import locale
import re
import unicodedata

# Ties go to the earlier one.
CODE_PAGES = ("cp1252", "cp1251", "cp1256", "cp1250", "cp949", "gbk", "cp932", "cp950")

_EVERYDAY = {"gbk": "gb2312", "cp949": "euc_kr"}  # the part of a page that holds the common letters

_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\xff]{0,60}")
_COMMON_SIGNS = set("°µ±×·²³–—‘’“”«»…€№ \u00a0،؛؟、。，（）ー")
_EAST_ASIAN = {"HIRAGANA": "CJK", "KATAKANA": "CJK"}


def guess_code_page(data: bytes) -> str:
    """The page in which the file's words look most like words. Numbers and keys read alike in all of them."""
    start = re.search(rb"[\x80-\xff]", data)
    first = max(start.start() - 20, 0) if start else 0
    words = _FOREIGN_WORD.findall(data[first : first + 100_000])[:200]
    own = locale.getencoding().lower()  # what Notepad and Excel use on this computer
    pages = (own, *CODE_PAGES) if re.fullmatch(r"cp\d+", own) and own != "cp65001" else CODE_PAGES
    return min(pages, key=lambda page: sum(_oddity(w.decode(_EVERYDAY.get(page, page), "replace")) for w in words))


def _oddity(text: str) -> int:
    """How many things in `text` no writer would type."""
    count = sum(not (letter.isascii() or letter.isalpha() or letter in _COMMON_SIGNS) for letter in text)
    for word in re.findall(r"[^\W\d_µ]+", text):
        names = [unicodedata.name(letter, "?").split()[0] for letter in word]
        scripts = {_EAST_ASIAN.get(name, name) for name in names}
        count += len(scripts) > 1 or "HALFWIDTH" in scripts
        count += word not in (word.lower(), word.upper(), word.capitalize())
        count += scripts == {"LATIN"} and len(word) > 2 and not any(letter.isascii() for letter in word)
    return count
