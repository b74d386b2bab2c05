"""Weighs the double-byte readings of a text that is too short for chardet, by how common their characters are.

The same bytes are often valid Chinese, Japanese and Korean, but the wrong readings are full of rare characters.
"""

import math
import unicodedata

from chardet import big5freq, chardistribution, euckrfreq, gb2312freq, jisfreq

# For each codec: the encoding that chardet's table of ranks is laid out by, its indexer, and the table.
_JAPANESE = ("euc_jp", chardistribution.EUCJPDistributionAnalysis(), jisfreq.JIS_CHAR_TO_FREQ_ORDER)
RANKS = {
    "gb18030": ("gb2312", chardistribution.GB2312DistributionAnalysis(), gb2312freq.GB2312_CHAR_TO_FREQ_ORDER),
    "cp950": ("big5", chardistribution.Big5DistributionAnalysis(), big5freq.BIG5_CHAR_TO_FREQ_ORDER),
    "cp949": ("euc_kr", chardistribution.EUCKRDistributionAnalysis(), euckrfreq.EUCKR_CHAR_TO_FREQ_ORDER),
    "cp932": _JAPANESE,
    "euc_jp": _JAPANESE,
}
UNLISTED_RANK = 20000  # beyond every table
PUNCTUATION_RANK = 200  # the tables rank only letters
HALF_WIDTH_RANK = 2000  # tills use these kana, but nearly any byte reads as one
HANGUL_WEIGHT = 3  # Korean gets by on about a third as many characters, so a rank means that much more
FLAT_RANKS = 50  # the commonest characters of prose are no commoner than the next on a receipt


def rarity(text: str, codec: str) -> float:
    """The typical rank of the characters beyond ASCII, as a geometric mean. The commonest character has rank 1."""
    logs = [math.log(FLAT_RANKS + _rank(char, codec)) for char in text if not char.isascii()]
    return math.exp(sum(logs) / len(logs)) - FLAT_RANKS


def _rank(char: str, codec: str) -> int:
    if char in "\u3000、。，：；！？（）「」【】・ー￥￦％～" or (char.isalnum() and "０" <= char <= "ｚ"):
        return PUNCTUATION_RANK
    if unicodedata.east_asian_width(char) == "H":
        return HALF_WIDTH_RANK
    layout, indexer, ranks = RANKS[codec]
    pair = char.encode(layout, "ignore")
    index = indexer.get_order(pair) if len(pair) == 2 and char.isalpha() else -1
    weight = HANGUL_WEIGHT if codec == "cp949" else 1
    return weight * ranks[index] if 0 <= index < len(ranks) else UNLISTED_RANK
