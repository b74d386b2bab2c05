"""Each dialect has every command of its manual, and no other that is not accounted for here."""

import pytest

from tillroll import dialects

# In the order of each manual's list of commands.
MANUALS = {
    "woosim": """
        HT | LF | FF | CR | CAN | DLE EOT EOT | EOT | ~ EOT ~ | ESC FF | ESC SP | ESC ! | ESC $ | ESC * | ESC - | ESC 2
        ESC 3 | ESC @ | ESC D | ESC E | ESC J | ESC L | ESC M C | ESC N | ESC O | ESC P | ESC R | ESC S | ESC T | ESC V
        ESC W | ESC X 4 | ESC Y | ESC Z | ESC \\ | ESC { | ESC a | ESC c 5 | ESC d | ESC f | ESC g | ESC g N | ESC i
        ESC p | ESC t | ESC v | ESC z ESC y | GS ! | GS $ | GS 1 | GS B | GS H | GS L | GS V | GS W | GS Z | GS \\
        GS i | GS h | GS k | GS w
    """
    # Section 1.14 and appendix B add these.
    "ESC M D | ESC M E | ESC M F | ESC M G | ESC M J | ESC M X | ESC M S",
    "star": """
        HT | LF | FF | CAN | DLE EOT EOT | EOT | ESC FF | ESC SP | ESC ! | ESC $ | ESC * | ESC - | ESC 2 | ESC 3 | ESC @
        ESC D | ESC E | ESC J | ESC L | ESC M | ESC O | ESC R | ESC S | ESC T | ESC W | ESC X 4 | ESC X 2 | ESC Z
        ESC \\ | ESC { | ESC a | ESC d | ESC t | ESC v | GS ! | GS $ | GS B | GS H | GS L | GS W | GS Z | GS \\ | GS i
        GS h | GS k | GS w
    """,
    "wizarpos": """
        HT | LF | CR | ESC SP | ESC ! | ESC $ | ESC * | ESC - | ESC 2 | ESC 3 | ESC SO | ESC DC4 | ESC @ | ESC B | ESC D
        ESC E | ESC J | ESC G | ESC M | ESC R | ESC V | ESC \\ | ESC a | ESC d | ESC t | ESC { | GS ! | GS B | GS v 0
        DC2 * | DC2 V | DC2 v | DC2 T | ESC A | ESC > | GS E
    """,
    # Spelt from the hex column: the table's letters show 1B 31 as "ESC l" and 1B 69 as "ESC I".
    "weihuang": """
        ESC 6 | ESC 7 | LF | ESC J | ESC 1 | ESC p | ESC B | VT | ESC D | HT | ESC f | ESC Q | ESC l | ESC m | ESC U
        ESC V | ESC W | ESC - | ESC + | ESC i | ESC c | FS I | FS r | ESC & | ESC % | ESC : | ESC K | FS K | ESC '
        ESC , | GS W | GS k | GS H | GS h | GS w | FS & | ESC @ | CR | ESC d | FS v
    """,
}

# A manual lists these once, and then describes several forms with parameters of their own.
FORMS = {
    ("woosim", "ESC g"): {"ESC g 1", "ESC g 2", "ESC g 3", "ESC g F", "ESC g A", "ESC g U", "ESC g P"},
    ("woosim", "ESC g N"): {"ESC g N A", "ESC g N U"},
    ("woosim", "ESC Y"): {"ESC Y", "ESC Y FF"},
    ("star", "ESC M"): {"ESC M C", "ESC M D", "ESC M E"},
}

BEYOND_THE_MANUAL = {
    # Woosim's libraries send both. Manual 2.8 names ESC X 2 only in its revision history.
    # The PORTI-S operator's manual has GS P.
    "woosim": {"ESC X 2", "ESC X 3", "GS P"},
    # Star's library sends it.
    "star": {"ESC X 3"},
}


@pytest.mark.parametrize("dialect", MANUALS)
def test_the_table_matches_the_manual(dialect):
    listed = [name.strip() for line in MANUALS[dialect].strip().splitlines() for name in line.split("|")]
    documented = [form for name in listed for form in FORMS.get((dialect, name), {name})]
    ours = [command.mnemonic for command in dialects.load(dialect).commands.values()]
    assert sorted(ours) == sorted([*documented, *BEYOND_THE_MANUAL.get(dialect, ())])
