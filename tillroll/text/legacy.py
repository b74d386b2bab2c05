"""Names the encoding of text that is not Unicode, where that can be told with confidence.

Alone, chardet takes short Western text for Turkish, Thai or Russian. So its guess counts only if the text then reads
as words of that encoding's script, and no other reading comes close. A text too short for that may still be
guessed to be Chinese, Japanese or Korean, if it reads as common characters of one of them.
"""

import math
import re
import unicodedata
from typing import NamedTuple

from tillroll.text.encodings import widest

SAMPLE_BYTES = 8192  # chardet is slow, and is no surer after this much
# Each codec's letters, by the first word of their Unicode names.
JAPANESE = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HALFWIDTH", "IDEOGRAPHIC")
SCRIPTS = {
    "cp949": ("HANGUL",),
    **dict.fromkeys(("gb18030", "cp950"), ("CJK",)),
    **dict.fromkeys(("cp932", "euc_jp"), JAPANESE),
    **dict.fromkeys(("cp1251", "cp866", "koi8-r", "iso8859-5"), ("CYRILLIC",)),
    **dict.fromkeys(("cp1253", "iso8859-7"), ("GREEK",)),
    "cp1255": ("HEBREW",),
    "cp874": ("THAI",),
}
LEAST_CONFIDENCE = 0.45  # chardet gives a short Korean receipt 0.5
LEAST_LEAD = 0.2  # over the next reading that also makes words
LEAST_LETTERS = 6  # different ones
LEAST_LETTERS_WITH_FONT = 2
WORD_SHARE = 0.7  # of the letters; the rest may stand alone or touch a Latin letter, as in "2개" or "T恤"
MOST_RARITY = 1600  # real words are made of commoner characters than this; other scripts' bytes seldom are
CLEAR_LEAD = 3  # a reading whose characters are this many times commoner casts doubt on the other


class Found(NamedTuple):
    codec: str
    is_guess: bool = False  # which the job must say


class _Reading(NamedTuple):
    confidence: float
    codec: str
    text: str


def detect(data: bytes, font_codec: str | None) -> Found | None:
    """`font_codec` is that of the printer's double-byte font, which its owner's software is likely to use."""
    sample = _sample(data)
    font_codec = font_codec and widest(font_codec)
    rarities = _rarities(sample)
    commonest = min(rarities, key=rarities.__getitem__, default=None)
    least_rarity = rarities[commonest] if commonest else math.inf
    if (likely := _by_chardet(sample)) and rarities.get(likely, 0) <= CLEAR_LEAD * least_rarity:
        # A few Chinese characters can also read as Russian or Thai.
        return Found(
            likely, is_guess=likely not in rarities and least_rarity <= MOST_RARITY and not _is_prose(sample, likely)
        )
    if font_codec and font_codec in rarities and rarities[font_codec] <= CLEAR_LEAD * least_rarity:
        return Found(font_codec, is_guess=font_codec != commonest or least_rarity > MOST_RARITY)
    if commonest and least_rarity <= MOST_RARITY:
        return Found(commonest, is_guess=True)
    return Found(likely, is_guess=True) if likely else None


def _is_prose(sample: bytes, codec: str) -> bool:
    """Whether it has small letters, and no signs beyond ASCII, as a wrong reading seldom does."""
    text = sample.decode(codec)
    return text.upper() != text and all(char.isascii() or char.isalpha() for char in text)


def _rarities(sample: bytes) -> dict[str, float]:
    """For each double-byte codec that makes words of the sample, how rare their characters are."""
    try:
        from tillroll.text.frequency import RANKS, rarity
    except ImportError:  # as in `_guesses`
        return {}
    texts = {codec: _words(sample, codec, LEAST_LETTERS_WITH_FONT) for codec in RANKS}
    return {codec: rarity(text, codec) for codec, text in texts.items() if text}


def _by_chardet(sample: bytes) -> str | None:
    readings = [
        _Reading(confidence, codec, text)
        for confidence, codec in _guesses(sample)
        if (text := _words(sample, codec, LEAST_LETTERS))
    ]
    if readings and readings[0].confidence >= LEAST_CONFIDENCE:
        best = readings[0]
        rival = next((other.confidence for other in readings if other.text != best.text), 0.0)
        if best.confidence - rival >= LEAST_LEAD:
            return best.codec
    return None


def _sample(data: bytes) -> bytes:
    """Whole lines from the first that is not ASCII, so that no character is cut in two."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(data.rfind(end, 0, first.start()) for end in (b"\n", b"\r", b" ")) + 1 if first else 0
    sample = data[start : start + SAMPLE_BYTES]
    if len(sample) == SAMPLE_BYTES:
        sample = sample[: max(sample.rfind(end) for end in (b"\n", b"\r", b" ")) + 1] or sample
    return sample


def _guesses(sample: bytes) -> list[tuple[float, str]]:
    """The likeliest first."""
    try:
        import chardet
    except ImportError:  # `tillroll doctor` says so, and the job warns as for any text that it cannot tell
        return []
    guesses = chardet.detect_all(sample, ignore_threshold=True)
    return [(guess["confidence"], widest(guess["encoding"])) for guess in guesses if guess["encoding"]]


def _words(sample: bytes, codec: str, least_letters: int) -> str | None:
    """The text, if this codec makes words of its own script out of it."""
    if codec not in SCRIPTS:
        return None
    try:
        text = sample.decode(codec)
    except UnicodeError:
        return None
    letters = {char for char in set(text) if not char.isascii() and unicodedata.category(char)[0] in "LMC"}
    own = "".join(char for char in letters if unicodedata.name(char, "?").split()[0] in SCRIPTS[codec])
    # A rule of DOS box characters reads as one letter over and over.
    if len(own) < least_letters or re.search(rf"([{own}])\1{{4}}", text):
        return None
    words = re.findall(rf"(?<![A-Za-z{own}])[{own}]{{2,}}(?![A-Za-z{own}])", text)
    # The wrong Cyrillic or Greek page turns capitals and small letters about.
    in_words = sum(len(word) for word in words if word.isupper() or word[1:] == word[1:].lower())
    return text if in_words >= WORD_SHARE * sum(char in letters for char in text) else None
