"""Teaches papermill to write parameters in Rhai.

papermill has no entry point for a language, but loads every engine's. So this module is that of an engine, and
registers its translator as it is loaded.
"""

from __future__ import annotations

import math
import re
from typing import Any

from papermill.engines import NBClientEngine as Engine
from papermill.exceptions import PapermillException
from papermill.models import Parameter
from papermill.translators import Translator, papermill_translators

__all__ = ["Engine", "RhaiTranslator"]

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
# `let name = value; // help`, where only the first line of a longer value is seen.
DEFINITION = re.compile(
    rf'^\s*let\s+(?P<name>{NAME})\s*=\s*(?P<value>(?:"(?:\\.|[^"\\\n])*"|[^;"\n])*?)[ \t]*(?:;.*?)?(?://(?P<help>.*))?$',
    re.MULTILINE,
)


class RhaiTranslator(Translator):
    @classmethod
    def translate_escaped_str(cls, value: object) -> str:
        return '"' + re.sub(r'["\\\x00-\x1f]', lambda found: escaped(found[0]), str(value)) + '"'

    @classmethod
    def translate_none(cls, _: None) -> str:
        return "()"

    @classmethod
    def translate_float(cls, value: float) -> str:
        return repr(value) if math.isfinite(value) else f'parse_float("{value}")'

    @classmethod
    def translate_list(cls, items: list[Any]) -> str:
        return "[" + ", ".join(map(cls.translate, items)) + "]"

    @classmethod
    def translate_dict(cls, entries: dict[Any, Any]) -> str:
        pairs = (f"{cls.translate_escaped_str(key)}: {cls.translate(value)}" for key, value in entries.items())
        return "#{" + ", ".join(pairs) + "}"

    @classmethod
    def comment(cls, text: str) -> str:
        return f"// {text}".strip()

    @classmethod
    def assign(cls, name: str, value: str) -> str:
        if not re.fullmatch(NAME, name):
            raise PapermillException(f"the parameter `{name}` cannot be the name of a variable in Rhai")
        return f"let {name} = {value};"

    @classmethod
    def inspect(cls, cell: dict[str, Any]) -> list[Parameter]:
        """The parameters that a cell defines, for `--help-notebook` and the warning of a misspelt one."""
        found = DEFINITION.finditer(cell["source"])
        return [Parameter(line["name"], "None", line["value"], (line["help"] or "").strip()) for line in found]


def escaped(character: str) -> str:
    return f"\\{character}" if character in '"\\' else f"\\x{ord(character):02x}"


papermill_translators.register("rhai", RhaiTranslator)
