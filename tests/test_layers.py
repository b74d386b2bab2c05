import ast

from devtools.cupsd import ROOT
from tillroll import dialects


def test_no_layer_above_the_models_knows_a_dialect_by_name():
    """Only the emulator's table of interpreters may."""
    found = set()
    for path in (ROOT / "tillroll").rglob("*.py"):
        if path.relative_to(ROOT).parts[1] not in ("dialects", "models"):
            constants = (node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant))
            found |= {str(path.relative_to(ROOT)) for value in constants if value in dialects.NAMES}
    assert found == {"tillroll/emulator/printers.py"}
