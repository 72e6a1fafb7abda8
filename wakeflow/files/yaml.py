"""YAML 1.2 as plain data, with repeated keys refused and limits on size, nesting and aliases."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from ruamel.yaml import YAML, events
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode
from ruamel.yaml.parser import Parser

from wakeflow.errors import InputError
from wakeflow.files.text import (
    MEGABYTE,
    check_code_page,
    decode,
    located,
    quoted,
    read_bytes,
    read_text,
)

MAX_YAML_BYTES = 2 * MEGABYTE
MAX_DEPTH = 40
MAX_ALIASED_VALUES = 200_000


class _Constructor(SafeConstructor):
    """Leaves dates and numbers such as 0012 as text, since both are common as names."""

    def construct_integer(self, node: ScalarNode) -> int | str:
        return node.value if re.match(r"0[0-9]", node.value) else self.construct_yaml_int(node)


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.construct_integer)
for _tag in ("timestamp", "value"):
    _Constructor.add_constructor(f"tag:yaml.org,2002:{_tag}", _Constructor.construct_scalar)


@dataclass
class _Open:
    """A mapping or list whose end the parser has not reached."""

    anchor: str | None
    keys: dict[str, int] | None  # the line of each key; None in a list
    key: str = ""
    children: int = 0
    size: int = 1
    height: int = 1


class _Refusal(YAMLError):
    """Raised with a line and a message."""


class _CheckingParser(Parser):
    """Checks events as they are consumed, before anything recurses or an alias is expanded."""

    def __init__(self, loader: Any) -> None:
        super().__init__(loader)
        self._open = [_Open(None, None)]
        self._anchors: dict[str | None, tuple[int, int]] = {}
        self._aliased = 0

    def get_event(self) -> Any:
        event = super().get_event()
        if isinstance(event, events.CollectionStartEvent):
            self._anchors.pop(event.anchor, None)
            self._check_depth(event, 1)
            is_mapping = isinstance(event, events.MappingStartEvent)
            self._open.append(_Open(event.anchor, {} if is_mapping else None))
        elif isinstance(event, events.CollectionEndEvent):
            closed = self._open.pop()
            self._anchors[closed.anchor] = closed.size, closed.height
            self._add(event, closed.size, closed.height)
        elif isinstance(event, events.ScalarEvent):
            self._anchors[event.anchor] = 1, 0
            self._add(event, 1, 0)
        elif isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"the alias *{event.anchor} has no finished anchor above it")
            size, height = self._anchors[event.anchor]
            self._aliased += size
            if self._aliased > MAX_ALIASED_VALUES:
                self._refuse(event, f"aliases expand past the limit of {MAX_ALIASED_VALUES} values")
            self._check_depth(event, height)
            self._add(event, size, height)
        return event

    def _check_depth(self, event: Any, height: int) -> None:
        if len(self._open) - 1 + height > MAX_DEPTH:
            self._refuse(event, f"nesting is deeper than the limit of {MAX_DEPTH} levels")

    def _add(self, event: Any, size: int, height: int) -> None:
        parent = self._open[-1]
        if parent.keys is not None and parent.children % 2 == 0:
            if not isinstance(event, events.ScalarEvent):
                self._refuse(event, "a key must be plain text; quote text that starts with { or [")
            parent.key = event.value
            if first := parent.keys.get(event.value):
                fault = f"the key {quoted(event.value)} is repeated (first on line {first})"
                self._refuse(event, f"{fault}; remove the duplicate")
            parent.keys[event.value] = event.start_mark.line + 1
        parent.children += 1
        parent.size += size
        parent.height = max(parent.height, height + 1)

    def _refuse(self, event: Any, message: str) -> NoReturn:
        key = ".".join([level.key for level in self._open if level.key][:4])
        raise _Refusal(event.start_mark.line + 1, f"{key}: {message}" if key else message)


def read_yaml(path: Path | str) -> Any:
    """The content of a YAML file as dictionaries, lists, text and numbers."""
    path = Path(path)
    raw = read_bytes(path, MAX_YAML_BYTES)
    check_code_page(raw, path)
    return parse_yaml(decode(raw, path), str(path))


def _loader() -> YAML:
    loader = YAML(typ="safe", pure=True)
    loader.Parser, loader.Constructor = _CheckingParser, _Constructor
    return loader


def parse_yaml(text: str, name: str) -> Any:
    """Parse YAML text; `name` says in messages where it came from."""
    try:
        with warnings.catch_warnings(action="ignore"):
            documents = [document for document in _loader().load_all(text) if document is not None]
    except _Refusal as refusal:
        raise located(name, *refusal.args) from None
    except MarkedYAMLError as error:
        raise _syntax_error(error, text, name) from None
    except (YAMLError, ValueError, TypeError, LookupError, AssertionError, OverflowError) as error:
        # The library's constructors raise built-in errors for a value that belies its tag.
        position = getattr(error, "position", None)
        line = None if position is None else text.count("\n", 0, position) + 1
        reason = str(error).partition("\n")[0]
        raise located(name, line, f"not valid YAML: {reason}") from None
    if len(documents) > 1:
        raise InputError(f"{name}: holds {len(documents)} YAML documents; remove the inner ---")
    return documents[0] if documents else None


def _syntax_error(error: MarkedYAMLError, text: str, name: str) -> InputError:
    mark = error.problem_mark or error.context_mark
    problem = str(error.problem or error.context).partition("\n")[0]
    if error.context and error.context_mark and error.context_mark.line != mark.line:
        problem += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    if text[mark.index : mark.index + 1] == "\t":
        problem = "a tab is not allowed here; use spaces"
    elif "escape" in problem:
        problem += "; put text with backslashes in single quotes"
    else:
        problem += "; check the indentation and brackets, and quote text that holds : # { or ["
    return located(name, mark.line + 1, f"not valid YAML: {problem}")


def lines_of_keys(path: Path, keys: Iterable[Sequence[str | int]]) -> list[int | None]:
    """The line of each nested key in a YAML file; None for one that the file does not hold."""
    try:
        with warnings.catch_warnings(action="ignore"):
            root = _loader().compose(read_text(path, MAX_YAML_BYTES))
    except (ValueError, YAMLError):
        root = None
    return [_line_of(root, key) for key in keys]


def _line_of(node: Any, key: Sequence[str | int]) -> int | None:
    line = None
    for part in key:
        children = {}
        if isinstance(node, MappingNode):
            children = {str(name.value): (name, value) for name, value in node.value}
        elif isinstance(node, SequenceNode):
            children = {str(index): (item, item) for index, item in enumerate(node.value)}
        if str(part) not in children:
            return None
        start, node = children[str(part)]
        line = start.start_mark.line + 1
    return line
