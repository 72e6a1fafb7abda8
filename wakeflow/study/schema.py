"""The study file's JSON schema, with which editors complete and check keys."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from wakeflow.study.keys.study import Study


class _AsWritten(GenerateJsonSchema):
    """pydantic describes values as they are once read. Users may also write their short forms."""

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        full = super().function_before_schema(schema)
        if full.get("type") == "array" and "items" in full:
            return {"anyOf": [full["items"], full]}
        return full

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        full = super().model_schema(schema)
        if schema["schema"]["type"] == "function-before":
            return {"anyOf": [{"type": ["string", "integer"]}, full]}
        return full

    def function_plain_schema(
        self, schema: core_schema.PlainValidatorFunctionSchema
    ) -> JsonSchemaValue:
        return {"type": "string"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_of(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema(schema_generator=_AsWritten)
    return {"$schema": _AsWritten.schema_dialect, **schema}


def study_schema() -> dict[str, Any]:
    return schema_of(Study)
