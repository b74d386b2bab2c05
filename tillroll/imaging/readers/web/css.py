"""Rewrites a page's CSS in the older forms that every WeasyPrint reads, for a printed page of a known width."""

import operator
import re
from collections.abc import Iterator
from typing import Any

import tinycss2

from tillroll.imaging.readers.web import colours

PX = {"": 1, "px": 1, "em": 16, "rem": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 96 / 72, "pc": 16}
TRUE_FEATURES = {
    *("orientation:portrait", "prefers-color-scheme:light", "prefers-reduced-motion:no-preference"),
    *("color", "hover:none", "pointer:none", "scripting:none", "forced-colors:none"),
}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
WINDOW_HEIGHTS = ("vh", "dvh", "svh", "lvh", "vmax")
DEEPEST_VARIABLE = 8  # ends a variable that refers to itself
Variables = dict[str, list[Any]]


def _solid(tokens: list[Any]) -> list[Any]:
    return [token for token in tokens if token.type not in ("whitespace", "comment")]


def _has_feature(feature: str, width: float) -> bool:
    feature = "".join(feature.lower().split()).replace("device-", "")
    feature = feature.replace("min-width:", "width>=").replace("max-width:", "width<=").replace("width:", "width=")
    terms = re.split(r"([<>]=?|=)", feature)
    if "width" not in terms:
        return feature in TRUE_FEATURES
    lengths = []
    for term in terms[::2]:
        length = re.fullmatch(r"(\d*\.?\d+)([a-z]*)", term)
        if term != "width" and not (length and length[2] in PX):
            return False
        lengths.append(float(length[1]) * PX[length[2]] if length else width)
    return all(COMPARISONS[sign](*lengths[at : at + 2]) for at, sign in enumerate(terms[1::2]))


def _holds(tokens: list[Any], width: float) -> bool:
    """One query of Media Queries 4, or a condition within one."""
    words = [token.lower_value for token in tokens if token.type == "ident"]
    results = [word in ("all", "print") for word in words if word not in ("only", "not", "and", "or")]
    for inner in (token.content for token in tokens if token.type == "() block"):
        nested = any(token.type == "() block" for token in inner)
        results.append(_holds(inner, width) if nested else _has_feature(tinycss2.serialize(inner), width))
    return (any(results) if "or" in words else all(results)) != ("not" in words)


def applies(media: str, width: float) -> bool:
    return any(_holds(tinycss2.parse_component_value_list(query), width) for query in media.split(","))


def rules_of(source: str | list[Any], width: float) -> Iterator[Any]:
    """The rules that apply, taken out of their @media, @supports and @layer. Layers come first, and so yield."""
    rules = [rule for rule in tinycss2.parse_rule_list(source, True, True) if rule.type != "error"]
    for rule in sorted(rules, key=lambda rule: getattr(rule, "lower_at_keyword", "") not in ("import", "layer")):
        keyword, condition = getattr(rule, "lower_at_keyword", ""), tinycss2.serialize(rule.prelude).strip().lower()
        if keyword not in ("media", "supports", "layer"):
            yield rule
        elif applies(condition, width) if keyword == "media" else not re.match(r"not\b", condition):
            yield from rules_of(rule.content or [], width)


def declarations_of(source: str | list[Any]) -> list[Any]:
    return [item for item in tinycss2.parse_declaration_list(source) if item.type == "declaration"]


class Rewriter:
    """WeasyPrint 57 reads var() only as the whole value of a simple property, so the others are filled in here."""

    def __init__(self, root: Any, width: float) -> None:
        self.root, self.width = root, width
        self.sheets = {
            element: list(rules_of(re.sub("<!--|-->", "", element.text or ""), width))
            if applies(element.attrib.pop("media", ""), width)
            else []
            for element in root.iter()
            if str(element.tag).rpartition("}")[2] == "style"
        }
        blocks = [
            (tinycss2.serialize(rule.prelude), rule.content)
            for rules in self.sheets.values()
            for rule in rules
            if rule.type == "qualified-rule"
        ]
        blocks += [(element.tag, element.get("style")) for element in root.iter() if "--" in element.get("style", "")]
        self.everywhere: Variables = {}
        self.somewhere: Variables = {}
        for selector, block in blocks:
            for_all = {":root", "html", "body", "*"} & {part.strip() for part in selector.split(",")}
            (self.everywhere if for_all else self.somewhere).update(self._variables(declarations_of(block)))

    @staticmethod
    def _variables(declarations: list[Any]) -> Variables:
        return {item.name: item.value for item in declarations if item.name.startswith("--")}

    def rewrite(self) -> None:
        for element, rules in self.sheets.items():
            element.text = "\n".join(map(self._rule, rules))
        for element in self.root.iter():
            if element.get("style"):
                element.set("style", self._block(element.get("style")))

    def _rule(self, rule: Any) -> str:
        if rule.type == "at-rule":
            return str(rule.serialize())
        selector = re.sub(
            r",\s*(?::host|::backdrop|::file-selector-button)\b(?!\()", "", tinycss2.serialize(rule.prelude)
        )
        return f"{selector}{{{self._block(rule.content)}}}"

    def _block(self, source: str | list[Any]) -> str:
        declarations, written = declarations_of(source), []
        own = self._variables(declarations)
        for item in declarations:
            # A roll has no height. The page on which it is laid out is 21 m long.
            if any(getattr(token, "lower_unit", "") in WINDOW_HEIGHTS for token in item.value):
                continue
            name, value = item.name, self.value(item.value, own)
            if item.lower_name == "background" and re.fullmatch(r"\s*var\([^()]*(\([^()]*\))?\)\s*", value):
                name = "background-color"
            written.append(f"{name}:{value}{' !important' * item.important}")
        # Nested rules are left for a WeasyPrint that reads them.
        if not isinstance(source, str):
            written += [item.serialize() for item in _nested_rules(source)]
        return ";".join(written)

    def value(self, tokens: list[Any], own: Variables, depth: int = 0, *, in_colour: bool = False) -> str:
        return "".join(self._token(token, own, depth, in_colour=in_colour) for token in tokens)

    def _token(self, token: Any, own: Variables, depth: int, *, in_colour: bool) -> str:
        if token.type == "hash" and len(token.value) in (4, 8):
            return colours.as_rgba(token) or str(token.serialize())
        if token.type == "dimension" and token.lower_unit in ("vw", "vmin"):
            return f"{token.value * self.width / 100:f}px"
        if token.type != "function" or depth > DEEPEST_VARIABLE:
            return "" if token.type == "error" else str(token.serialize())
        if token.lower_name == "var" and (parts := _solid(token.arguments)) and parts[0].type == "ident":
            name = parts[0].value
            fallback = token.arguments[token.arguments.index(",") + 1 :] if "," in token.arguments else None
            known = own.get(name) or self.everywhere.get(name) or fallback or self.somewhere.get(name)
            if known and (in_colour or name not in self.somewhere):
                return self.value(known, own, depth + 1, in_colour=in_colour)
        is_colour = token.lower_name in colours.FUNCTIONS
        text = f"{token.name}({self.value(token.arguments, own, depth, in_colour=in_colour or is_colour)})"
        return (is_colour and colours.as_rgba(tinycss2.parse_one_component_value(text))) or text


def _nested_rules(tokens: list[Any]) -> list[Any]:
    if not hasattr(tinycss2, "parse_blocks_contents"):
        return []
    return [item for item in tinycss2.parse_blocks_contents(tokens) if item.type in ("qualified-rule", "at-rule")]
