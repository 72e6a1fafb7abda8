"""Write docs/study-keys.md and docs/study.schema.json from the study file's models."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wakeflow.study.schema import study_schema

Node = dict[str, Any]

_OPENING = """# Study keys

Every key of a [study file](study.md). `python scripts/study_reference.py` writes this page and
[the JSON schema](study.schema.json) from the models in `wakeflow/study/keys`. `N` stands for a
place in a list, counted from 0, and `NAME` for a name of your choice.
"""
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_KINDS = {"string": "text", "boolean": "true or false", "array": "list", "object": "mapping"}


def _alternatives(node: Node, schema: Node) -> Iterator[Node]:
    if "$ref" in node:
        yield from _alternatives(schema["$defs"][node["$ref"].rsplit("/")[-1]], schema)
    elif members := node.get("anyOf") or node.get("oneOf"):
        for member in members:
            yield from _alternatives(member, schema)
    elif node.get("type") != "null":
        yield node


def _kind(node: Node) -> str:
    if "enum" in node or "const" in node:
        choices = node.get("enum") or [node["const"]]
        return ", ".join(f"`{json.dumps(choice).strip(chr(34))}`" for choice in choices)
    if node.get("format") == "path":
        return "file"
    kinds = node["type"] if isinstance(node.get("type"), list) else [node.get("type", "any")]
    bounds = [f"{sign} {node[key]:g}" for key, sign in _BOUNDS.items() if key in node]
    return " ".join([" or ".join(_KINDS.get(kind, kind) for kind in kinds), ", ".join(bounds)])


def _default(name: str, node: Node, model: Node) -> str:
    if name in model.get("required", ()):
        return "required"
    value = node.get("default")
    return "" if value in (None, "", []) or isinstance(value, dict) else f"`{json.dumps(value)}`"


def _models(node: Node, path: str, schema: Node) -> Iterator[tuple[str, Node]]:
    """The models that a key can hold, directly or in a list or a mapping."""
    for option in _alternatives(node, schema):
        if "properties" in option:
            yield path, option
        for key, step in (("items", "N"), ("additionalProperties", "NAME")):
            if isinstance(option.get(key), dict):
                yield from _models(option[key], f"{path}.{step}", schema)


def _sections(path: str, model: Node, schema: Node, shown: list[Node]) -> Iterator[str]:
    shown.append(model)
    rows = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for name, node in model["properties"].items():
        kinds = dict.fromkeys(_kind(option).strip() for option in _alternatives(node, schema))
        cells = [f"`{name}`", " or ".join(kinds), _default(name, node, model), node["description"]]
        rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    title = f"`{path}`" if path else "The top level"
    yield "\n".join([f"## {title}\n\n{model.get('description', '')}\n", *rows, ""])
    for name, node in model["properties"].items():
        for place, inner in _models(node, f"{path}.{name}".lstrip("."), schema):
            if inner not in shown:
                yield from _sections(place, inner, schema, shown)


def pages() -> dict[str, str]:
    schema = study_schema()
    return {
        "study-keys.md": "\n".join([_OPENING, *_sections("", schema, schema, [])]),
        "study.schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for file, text in pages().items():
        (Path(__file__).parents[1] / "docs" / file).write_text(text, encoding="utf-8")
