"""The base of every settings model, and validation whose messages name file, line and key."""

import difflib
import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import CoreSchema, core_schema

from wakeflow.errors import InputError
from wakeflow.files.datasets import dataset_path
from wakeflow.files.problems import explain
from wakeflow.files.text import is_number, located, quoted, to_number
from wakeflow.files.yaml import lines_of_keys, read_yaml

Model = TypeVar("Model", bound=BaseModel)

_MAX_PROBLEMS_SHOWN = 20


def _guard_numbers(schema: Any, model: type) -> None:
    """Put `_as_number` before each number of a model's schema, however deep in lists or unions."""
    if isinstance(schema, list | tuple):
        for item in schema:
            _guard_numbers(item, model)
    elif isinstance(schema, dict):
        if schema.get("type") in ("int", "float"):
            guarded = core_schema.no_info_before_validator_function(_as_number, dict(schema))
            schema.clear()
            schema.update(guarded)
        elif schema.get("type") != "model" or schema["cls"] is model:
            if schema.get("function") == {"type": "no-info", "function": _as_number}:
                return
            for key, item in schema.items():
                is_field = "type" not in schema or isinstance(schema["type"], dict)
                if is_field or key not in ("default", "metadata", "serialization"):
                    _guard_numbers(item, model)


def _as_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}")
    if isinstance(value, str) and is_number(value):
        if "," in value:
            raise ValueError(f"write {quoted(value)} with a decimal point and no comma")
        return to_number(value)
    return value


class StrictModel(BaseModel):
    """Frozen settings that refuse unknown keys, NaN, infinity, and true or false as a number."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        _guard_numbers(schema, cls)
        return schema


def resolve_path(name: str | Path, base: Path) -> Path:
    """The existing file or folder that `name` means: `dataset:NAME`, or a path from `base`."""
    text = str(name)
    if text.startswith("dataset:"):
        return dataset_path(text.removeprefix("dataset:").strip())
    if not text.strip() or re.search(r"[\x00-\x1f]", text):
        raise InputError(f"{quoted(text)} is not a file name")
    try:
        for spelling in (text, text.replace("\\", "/")):
            path = Path(spelling).expanduser() if spelling.startswith("~/") else Path(spelling)
            if (base / path).exists():
                return path if path.is_absolute() else (base / path).resolve()
        path = (base / path).absolute()
        siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{quoted(text)} cannot be read: {error.strerror}") from None
    by_case = {sibling.lower(): sibling for sibling in siblings}
    close = difflib.get_close_matches(path.name.lower(), by_case, n=1, cutoff=0.75)
    hint = f"did you mean {by_case[close[0]]!r}?" if close else "check the name and its folder"
    raise InputError(f"no such file: {path}; {hint}")


def _input_path(value: Any, info: ValidationInfo) -> str:
    if not isinstance(value, str | Path):
        raise ValueError(f"should be a file name, not {quoted(value)}")
    return str(resolve_path(value, (info.context or {}).get("base", Path())))


InputPath = Annotated[Path, BeforeValidator(_input_path)]
"""An existing input, named relative to the file that mentions it or as `dataset:NAME`."""


def validate(model: type[Model], data: Any, source: Path | str, base: Path | None = None) -> Model:
    """Build a model, or raise one InputError that lists every fault.

    `source` names the data in messages. Paths start from `base`, by default its folder.
    """
    try:
        return model.model_validate(data, context={"base": base or Path(source).parent})
    except ValidationError as error:
        problems = explain(error, model, data)
    shown = problems[:_MAX_PROBLEMS_SHOWN]
    lines = lines_of_keys(Path(source), [problem.written_key for problem in shown])
    messages = [
        str(located(source, line, str(problem))) for problem, line in zip(shown, lines, strict=True)
    ]
    if len(problems) > len(shown):
        messages.append(f"and {len(problems) - len(shown)} more")
    if len(problems) > 1:
        messages.insert(0, f"{len(problems)} faults")
    raise InputError("\n  ".join(messages))


def load_model(model: type[Model], path: Path | str) -> Model:
    """Read a YAML file into a model."""
    data = read_yaml(path)
    if data is None:
        raise InputError(f"{path}: the file is empty")
    return validate(model, data, Path(path))
