"""The names of encodings."""

import codecs

AUTO = "Auto"
# What a queue can keep as its default. A job may name any other that Python knows.
CHOICES = {
    AUTO: "Automatic",
    "utf-8": "UTF-8 only",
    **{"cp1252": "Western (Windows)", "cp850": "Western (DOS 850)", "cp858": "Western (DOS 858)"},
    **{"cp437": "United States (DOS 437)", "iso8859-15": "Western (ISO 8859-15)", "mac-roman": "Western (Mac)"},
    **{"cp1250": "Central European (Windows)", "cp852": "Central European (DOS)"},
    **{"iso8859-2": "Central European (ISO 8859-2)", "cp1257": "Baltic (Windows)"},
    **{"cp1251": "Cyrillic (Windows)", "cp866": "Cyrillic (DOS)", "koi8-r": "Russian (KOI8-R)"},
    **{"koi8-u": "Ukrainian (KOI8-U)", "cp1253": "Greek (Windows)", "cp737": "Greek (DOS)"},
    **{"iso8859-7": "Greek (ISO 8859-7)", "cp1254": "Turkish (Windows)", "cp857": "Turkish (DOS)"},
    **{"cp1255": "Hebrew (Windows)", "cp862": "Hebrew (DOS)", "cp1256": "Arabic (Windows)"},
    **{"cp1258": "Vietnamese (Windows)", "cp874": "Thai", "euc-kr": "Korean", "gbk": "Simplified Chinese"},
    **{"big5": "Traditional Chinese", "shift_jis": "Japanese (Shift JIS)", "euc-jp": "Japanese (EUC)"},
}
# Software that says the one writes the other, which has more characters. Browsers read them so too.
SUPERSETS = {
    **dict.fromkeys(("ascii", "iso8859-1"), "cp1252"),
    **dict.fromkeys(("gb2312", "gbk"), "gb18030"),
    **dict.fromkeys(("tis-620", "iso8859-11"), "cp874"),
    **{"euc_kr": "cp949", "big5": "cp950", "shift_jis": "cp932", "iso8859-9": "cp1254", "iso8859-8": "cp1255"},
}


def widest(name: str) -> str:
    """Python's name for the encoding or its superset. A name that it does not know comes back as it is."""
    try:
        name = codecs.lookup(name).name
    except (LookupError, ValueError):
        return name
    return SUPERSETS.get(name, name)


def choice_for(name: str) -> str | None:
    """The keyword among CHOICES that means this encoding."""
    return next((choice for choice in CHOICES if widest(choice).lower() == widest(name).lower()), None)


def as_fallback(name: str) -> str:
    """A value of Encoding that applies only to text which is not Unicode."""
    return name if name.lower() == AUTO.lower() else f"{AUTO},{name}"


def split(value: str | None) -> tuple[str | None, str | None]:
    """The encoding that a value of Encoding forces, and the one that it falls back on."""
    first, _, fallback = (value or AUTO).partition(",")
    return (None, fallback or None) if first.lower() == AUTO.lower() else (value, None)
