"""Rewrites the colours of CSS Color 4 and 5 as rgba(), which every WeasyPrint reads."""

import colorsys
from typing import Any

import tinycss2
from tinycss2.color3 import parse_color

Colour = tuple[float, ...]  # red, green, blue and alpha, each from 0 to 1
FUNCTIONS = ("rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color", "color-mix", "light-dark")
DEGREES = {"deg": 1.0, "grad": 0.9, "rad": 57.29578, "turn": 360.0}


def as_rgba(token: Any) -> str | None:
    try:
        red, green, blue, alpha = (min(1.0, max(0.0, part)) for part in _read(token))
    except (ValueError, TypeError, IndexError, KeyError, ZeroDivisionError):
        return None
    return f"rgba({red * 255:.0f},{green * 255:.0f},{blue * 255:.0f},{alpha:.3f})"


def _share(token: Any, whole: float) -> float:
    if token.type == "ident" and token.lower_value == "none":
        return 0.0
    if token.type == "dimension":
        return float(token.value * DEGREES[token.lower_unit] / whole)
    return float(token.value / {"percentage": 100, "number": whole}[token.type])


def _read(token: Any) -> Colour:
    if token.type == "hash" and len(token.value) in (4, 8):
        digits = token.value if len(token.value) == 8 else "".join(digit * 2 for digit in token.value)
        return tuple(byte / 255 for byte in bytes.fromhex(digits))
    if token.type != "function":
        return tuple(map(float, parse_color(token)))
    name = token.lower_name
    parts = [part for part in token.arguments if part.type not in ("whitespace", "comment", "literal")]
    if name == "light-dark":
        return _read(parts[0])
    if name == "color-mix":
        return _mixed(tinycss2.serialize(token.arguments).partition(",")[2])
    if name == "color":
        return (*(_share(part, 1) for part in parts[1:4]), _share(parts[4], 1) if parts[4:] else 1)
    alpha = _share(parts[3], 1) if parts[3:] else 1
    if name.startswith("rgb"):
        return (*(_share(part, 255) for part in parts[:3]), alpha)
    if name.startswith("h"):
        hue, second, third = _share(parts[0], 360) % 1, _share(parts[1], 100), _share(parts[2], 100)
        if name != "hwb":
            return (*colorsys.hls_to_rgb(hue, third, second), alpha)
        white, black = (part / max(1, second + third) for part in (second, third))
        return (*(pure * (1 - white - black) + white for pure in colorsys.hls_to_rgb(hue, 0.5, 1)), alpha)
    # The paper shows no hue, so the grey of the same lightness will do. The formulas are Oklab's, CIE's and sRGB's.
    if name.startswith("ok"):
        light = _share(parts[0], 1) ** 3
    else:
        light = ((lightness + 0.16) / 1.16) ** 3 if (lightness := _share(parts[0], 100)) > 0.08 else lightness / 9.033
    grey = 1.055 * max(0.0, light) ** (1 / 2.4) - 0.055
    return (grey, grey, grey, alpha)


def _mixed(arguments: str) -> Colour:
    parts = [part for part in tinycss2.parse_component_value_list(arguments) if part.type != "whitespace"]
    comma = parts.index(",")
    shares = [
        [part.value / 100 for part in side if part.type == "percentage"] for side in (parts[:comma], parts[comma:])
    ]
    share = shares[0][0] if shares[0] else 1 - shares[1][0] if shares[1] else 0.5
    one, other = (_read(part) for part in parts if part.type not in ("percentage", "literal"))
    weight, rest = share * one[3], (1 - share) * other[3]
    return (
        *((a * weight + b * rest) / (weight + rest) for a, b in zip(one[:3], other[:3], strict=True)),
        weight + rest,
    )
