"""Set any key of a study by its dotted path, as `--set` and `sweep` do."""

import re
from typing import Any

from wakeflow.errors import InputError
from wakeflow.files import parse_yaml


def canonical(key: str) -> str:
    """`turbines[0].x` and `turbines.0.x` are one key."""
    return re.sub(r"\[(-?\d+|\*)\]", r".\1", key.strip())


def parse_override(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write KEY=VALUE, such as mesh.cells_per_diameter=32")
    return canonical(key), parse_yaml(value, f"--set {key}")


def with_value(data: Any, key: str, value: Any) -> Any:
    """A copy of `data` with one key set. `*` stands for every entry of a list."""
    if key.startswith("sweep."):
        # The sweep's own keys are dotted paths, so they are not split further.
        sweep = {canonical(str(k)): v for k, v in (data.get("sweep") or {}).items()}
        sweep[key.removeprefix("sweep.")] = value
        return {**data, "sweep": {k: v for k, v in sweep.items() if v is not None}}
    return _set(data, key.split("."), value, key)


def _set(node: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    above = key.rsplit(".", len(path))[0]
    if isinstance(node, list):
        if step != "*" and not (step.isdecimal() and int(step) < len(node)):
            raise InputError(
                f"{key}: `{above}` is a list of {len(node)}, so {step!r} should be a number from "
                f"0 to {len(node) - 1}, or * for all"
            )
        chosen = range(len(node)) if step == "*" else [int(step)]
        return [_set(x, rest, value, key) if i in chosen else x for i, x in enumerate(node)]
    if node is not None and not isinstance(node, dict):
        raise InputError(f"{key}: `{above}` is a single value and has no key {step!r}")
    node = {str(name): entry for name, entry in (node or {}).items()}
    return {**node, step: _set(node.get(step), rest, value, key)}


def value_at(data: Any, key: str) -> Any:
    """The value of a key, or None if it is not there. With `*`, the one that all entries share."""
    step, _, rest = key.partition(".")
    if not step:
        return data
    if isinstance(data, list) and step == "*":
        values = [value_at(entry, rest) for entry in data]
        return values[0] if values and all(v == values[0] for v in values) else values
    if isinstance(data, list) and step.isdecimal() and int(step) < len(data):
        return value_at(data[int(step)], rest)
    return value_at(data.get(step), rest) if isinstance(data, dict) else None
