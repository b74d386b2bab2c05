"""Gets each page onto paper once. `states.py` explains how. Only `runner.py` touches a transport or a clock."""
