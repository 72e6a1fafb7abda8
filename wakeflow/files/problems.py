"""Turn pydantic's errors into short sentences about the keys that the user wrote."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from wakeflow.files.text import quoted

Key = tuple[str | int, ...]

_EXPECTED = {
    "model_type": "keys with values",
    "model_attributes_type": "keys with values",
    "dict_type": "keys with values",
    "list_type": "a list",
    "tuple_type": "a list",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


@dataclass(frozen=True)
class Problem:
    """One fault. `branches` holds the depth and label of each union member on the way to it."""

    key: Key
    kind: str
    message: str
    branches: tuple[tuple[int, str], ...]
    expected: str | None = None
    given: str = ""
    meant: str | None = None

    @property
    def written_key(self) -> Key:
        return self.key[:-1] if self.kind == "missing" else self.key

    def __str__(self) -> str:
        message = f"should be {self.expected}, not {self.given}" if self.expected else self.message
        return f"{'.'.join(map(str, self.key))}: {message}" if self.key else message


def explain(error: ValidationError, model: type[BaseModel], data: Any) -> list[Problem]:
    """The faults in `data`, keeping of each union only the member that the user meant."""
    problems = _choose_members([_problem(item, model, data) for item in error.errors()])
    misspelt = {(*problem.key[:-1], problem.meant) for problem in problems if problem.meant}
    return [
        problem
        for problem in problems
        if not (problem.kind == "missing" and problem.key in misspelt)
        # pydantic counts only the valid items of a list, so a bad item also makes it too short.
        and not (problem.kind == "too_short" and _has_faulty_item(problem, problems))
    ]


def _has_faulty_item(parent: Problem, problems: list[Problem]) -> bool:
    depth = len(parent.key)
    return any(len(other.key) > depth and other.key[:depth] == parent.key for other in problems)


def _problem(item: Mapping[str, Any], model: type[BaseModel], data: Any) -> Problem:
    kind, context = item["type"], item.get("ctx", {})
    key, branches = _split_location(item["loc"], data, kind)
    given = "empty" if item["input"] is None else quoted(item["input"])
    problem = Problem(key, kind, "", branches, _EXPECTED.get(kind), given)
    if kind in ("literal_error", "enum"):
        return replace(problem, expected=context["expected"])
    if kind == "union_tag_invalid":
        key = (*key, context["discriminator"].strip("'"))
        tag = quoted(context["tag"])
        return replace(problem, key=key, expected=f"one of {context['expected_tags']}", given=tag)
    if kind == "invalid_key":
        return _unknown_key(problem, None, [])
    if kind == "extra_forbidden":
        return _unknown_key(problem, item["input"], list(_fields_beside(model, problem)))
    if kind == "missing":
        field = _fields_beside(model, problem).get(str(key[-1]))
        about = f" ({field.description.rstrip('.')})" if field and field.description else ""
        return replace(problem, message=f"is required but missing{about}")
    if kind in ("value_error", "assertion_error"):
        return replace(problem, message=str(context.get("error", item["msg"])))
    message = item["msg"].removeprefix("Input ").replace(" after validation", "")
    return replace(problem, message=message if ", not " in message else f"{message}, not {given}")


def _unknown_key(problem: Problem, value: Any, allowed: list[str]) -> Problem:
    name = str(problem.key[-1])
    close = difflib.get_close_matches(name.lower(), allowed, n=1)
    close = close or [key for key in allowed if len(name) > 3 and name.lower() in key][:1]
    if value is None and name[:1].isdigit():
        hint = "is this the end of a number with a decimal comma? Use a point"
    elif close:
        hint = f"did you mean {close[0]!r}?"
    else:
        hint = f"the keys here are {', '.join(allowed)}" if allowed else "remove it"
    return replace(problem, message=f"unknown key; {hint}", meant=close[0] if close else None)


def _split_location(location: Key, data: Any, kind: str) -> tuple[Key, tuple[tuple[int, str], ...]]:
    """Separate the user's keys from the labels that pydantic inserts for members of unions."""
    key: list[str | int] = []
    branches = []
    for position, part in enumerate(location):
        is_last = position == len(location) - 1
        if isinstance(data, list | tuple):
            data = dict(enumerate(data))
        if isinstance(data, Mapping) and part in data:
            data = data[part]
        elif not (is_last and kind in ("missing", "extra_forbidden")):
            branches.append((len(key), str(part)))
            continue
        key.append(part)
    return tuple(key), tuple(branches)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _fields_beside(model: type[BaseModel], problem: Problem) -> dict[str, Any]:
    """The fields, by the name that users write, of the model that holds the problem's key."""

    def fields(models: Sequence[type[BaseModel]], depth: int) -> dict[str, Any]:
        labels = " ".join(label for at, label in problem.branches if at == depth)
        named = [member for member in models if member.__name__ in labels]
        return {
            field.alias or name: field
            for member in named or models
            for name, field in member.model_fields.items()
        }

    models = [model]
    for depth, part in enumerate(problem.key[:-1]):
        field = fields(models, depth).get(str(part))
        models = (list(_models_in(field.annotation)) if field else []) or models
    return fields(models, len(problem.key) - 1)


def _choose_members(problems: list[Problem]) -> list[Problem]:
    unions: dict[Key, dict[str, list[Problem]]] = {}
    chosen = []
    for problem in problems:
        if problem.branches and problem.branches[0][1] != "[key]":
            depth, label = problem.branches[0]
            members = unions.setdefault(problem.key[:depth], {})
            members.setdefault(label, []).append(replace(problem, branches=problem.branches[1:]))
        else:
            chosen.append(problem)
    for key, members in unions.items():
        chosen += _closest_member(key, [_choose_members(found) for found in members.values()])
    return chosen


def _closest_member(key: Key, members: list[list[Problem]]) -> list[Problem]:
    right_type = [found for found in members if found[0].key != key or not found[0].expected]
    if not right_type:
        expected = " or ".join(dict.fromkeys(str(found[0].expected) for found in members))
        return [replace(members[0][0], expected=expected)]

    def distance(found: list[Problem]) -> tuple[bool, int, int]:
        own = [problem for problem in found if len(problem.key) == len(key) + 1]
        wrong_keys = sum(
            1 if problem.meant or problem.kind == "missing" else 2
            for problem in own
            if problem.kind in ("missing", "extra_forbidden", "literal_error")
        )
        return (
            found[0].key == key and found[0].message.startswith("should be a"),
            wrong_keys,
            len(found),
        )

    return min(right_type, key=distance)
