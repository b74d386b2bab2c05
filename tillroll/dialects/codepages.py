"""The `ESC t` pages that several makers number alike. Pages with no published table are left out."""

KATAKANA = "shift_jis"  # its single bytes from A1 to DF
DOUBLE_BYTE_PAGE = 255
DOUBLE_BYTE_CODECS = {"GB2312": "gb2312", "Big5": "big5", "ShiftJIS": "shift_jis", "Korean": "euc_kr"}

FIRST_FOUR = {0: "cp437", 2: "cp850", 3: "cp860", 1: KATAKANA}
FIRST_SIX = FIRST_FOUR | {4: "cp863", 5: "cp865"}
OLD_EPSON = FIRST_SIX | {16: "cp1252", 17: "cp866", 18: "cp852", 19: "cp858"}
EPSON = OLD_EPSON | {
    **{13: "cp857", 14: "cp737", 15: "iso8859_7", 32: "cp720", 33: "cp775", 34: "cp855", 35: "cp861", 36: "cp862"},
    **{37: "cp864", 38: "cp869", 39: "iso8859_2", 40: "iso8859_15", 44: "cp1125", 45: "cp1250", 46: "cp1251"},
    **{47: "cp1253", 48: "cp1254", 49: "cp1255", 50: "cp1256", 51: "cp1257", 52: "cp1258", 53: "kz1048"},
}
