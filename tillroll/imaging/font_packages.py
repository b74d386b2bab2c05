"""Names the characters that no installed font has, and the Debian packages whose fonts do."""

import os
import unicodedata

NAMED_AT_MOST = 8
# Jamo, punctuation with kana and bopomofo, the common ideographs, Hangul, and the full-width forms.
COMMON_CJK = (
    range(0x1100, 0x1200),
    range(0x3000, 0x3190),
    range(0x4E00, 0xA000),
    range(0xAC00, 0xD7A4),
    range(0xFF00, 0xFFF0),
)
RARE_IDEOGRAPHS = range(0x20000, 0x30000)
LAST_RESORT = "fonts-unifont"  # coarse, but it has nearly every character below the rare ideographs
DPKG_INFO = "/var/lib/dpkg/info"


def name_characters(characters: list[str]) -> str:
    names = [f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip() for char in characters[:NAMED_AT_MOST]]
    return ", ".join(names) + (f" and {len(characters) - len(names)} more" if len(characters) > len(names) else "")


def _candidates(char: str) -> tuple[str, ...]:
    """Best first."""
    category = unicodedata.category(char)
    if ord(char) in RARE_IDEOGRAPHS:
        return ("fonts-hanazono",)
    if category in ("Co", "Cs", "Cc") or ord(char) >= RARE_IDEOGRAPHS.stop:
        return ()
    if any(ord(char) in span for span in COMMON_CJK):
        return "fonts-wqy-microhei", LAST_RESORT
    if category == "Cn" or unicodedata.name(char, "").startswith("CJK"):  # the first is newer than this Python
        return (LAST_RESORT,)
    return "fonts-symbola" if category in ("So", "Sm", "Sk") else "fonts-noto-core", LAST_RESORT


def package_for(char: str) -> str | None:
    """For a character that is missing, so a package that is installed already cannot be the answer."""
    return next((name for name in _candidates(char) if not os.path.exists(f"{DPKG_INFO}/{name}.md5sums")), None)


def no_font_has(characters: list[str]) -> str:
    packages = sorted(set(filter(None, map(package_for, characters))))
    advice = f"; install the package{'s' * (len(packages) > 1)} {' and '.join(packages)}" if packages else ""
    return f"no installed font has {name_characters(characters)}{advice}"
