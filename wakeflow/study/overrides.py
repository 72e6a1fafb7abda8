"""Set any key of a study by its dotted path, as `--set` and `sweep` do."""

import re
from collections.abc import Mapping
from typing import Any

from wakeflow.errors import InputError
from wakeflow.files import parse_yaml

_MOST_STEPS = 20
_REMOVED = object()
# Ways to say one thing. Setting one of them takes the place of whichever the file gives.
_ALTERNATIVES = {
    "turbines": ("rpm", "tip_speed_ratio"),
    "inflow": ("shear_exponent", "roughness_length", "profile"),
}


def canonical(key: object) -> str:
    """`turbines[0].x` and `turbines.0.x` are one key."""
    return re.sub(r"\[(-?\d+|\*)\]", r".\1", str(key).strip())


def parse_override(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write KEY=VALUE, such as mesh.cells_per_diameter=32")
    return canonical(key), parse_yaml(value, f"--set {key}")


def with_values(data: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with keys set in their order. `*` stands for every entry."""
    for key, value in values.items():
        steps = key.split(".")
        if not all(steps) or len(steps) > _MOST_STEPS:
            raise InputError(f"{key[:60]}: not a key; write it like turbines.0.hub_height")
        data = _set(data, steps, value, key)
        others = _ALTERNATIVES.get(steps[0], ())
        if steps[-1] in others and value is not None:
            for other in others:
                if ".".join([*steps[:-1], other]) not in values:
                    data = _set(data, [*steps[:-1], other], _REMOVED, key)
    return data


def _set(node: Any, steps: list[str], value: Any, key: str) -> Any:
    if not steps:
        return value
    step, rest = _first_step(node, steps)
    above = key.rsplit(".", len(steps))[0]
    if isinstance(node, list):
        places = [str(index) for index in range(len(node))]
        if step not in (*places, "*") or not places:
            choice = f"a number from 0 to {len(node) - 1}, or * for all"
            fault = f"{step!r} should be {choice}" if places else "there is nothing to set"
            raise InputError(f"{key}: `{above}` is a list of {len(node)}, so {fault}")
        entries = zip(places, node, strict=True)
        return [_set(x, rest, value, key) if step in (place, "*") else x for place, x in entries]
    if node is not None and not isinstance(node, dict):
        raise InputError(f"{key}: `{above}` is a single value and has no key {step!r}")
    node = {str(name): entry for name, entry in (node or {}).items()}
    if step == "*" and not node:
        raise InputError(f"{key}: `{above}` has no entries for * to stand for")
    node |= {n: _set(node.get(n), rest, value, key) for n in (node if step == "*" else [step])}
    return {name: entry for name, entry in node.items() if entry is not _REMOVED}


def _first_step(node: Any, steps: list[str]) -> tuple[str, list[str]]:
    """A name of the user's, such as that of the rotor `v1.2`, may itself hold dots."""
    names = {str(name) for name in node} if isinstance(node, dict) else ()
    length = next((n for n in range(len(steps), 1, -1) if ".".join(steps[:n]) in names), 1)
    return ".".join(steps[:length]), steps[length:]


def value_at(data: Any, key: str) -> Any:
    """The value of a key, or None if it is not there. With `*`, the one that all entries share."""
    if not key:
        return data
    if not isinstance(data, list | dict):
        return None
    entries = {str(k): v for k, v in (enumerate(data) if isinstance(data, list) else data.items())}
    step, rest = _first_step(entries, key.split("."))
    if step != "*":
        return value_at(entries.get(step), ".".join(rest))
    values = [value_at(entry, ".".join(rest)) for entry in entries.values()]
    return values[0] if values and all(value == values[0] for value in values) else values


def leads_to(key: str, other: str) -> bool:
    """Whether `other` is the same key as `key`, or one inside it, for some entry of a `*`."""
    steps, others = key.split("."), other.split(".")
    pairs = zip(steps, others, strict=False)
    return len(steps) <= len(others) and all(a == b or "*" in (a, b) for a, b in pairs)


def decides(key: str, value: Any, other: str) -> bool:
    """Whether setting `key` to `value` settles all that the key `other` would set."""
    steps, others = key.split("."), other.split(".")
    alternatives = _ALTERNATIVES.get(steps[0], ())
    if steps[-1] in alternatives and others[-1] in alternatives and value is not None:
        others[-1] = steps[-1]
    if len(steps) > len(others) or any(
        step not in (match, "*") for step, match in zip(steps, others, strict=False)
    ):
        return False
    inside = ".".join(others[len(steps) :])
    return not inside or value is None or value_at(value, inside) is not None
