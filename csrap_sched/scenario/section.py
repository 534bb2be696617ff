"""What all sections of the settings share."""

from typing import Any, Literal, get_origin

from pydantic import BaseModel, ConfigDict, Field, field_validator


def setting(default: Any, text: str, **limits: Any) -> Any:
    return Field(default, description=text, **limits)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: Any) -> Any:
        kind = cls.model_fields[info.field_name].annotation
        if isinstance(value, bool) and kind not in (bool, bool | None):
            raise ValueError("true and false are not valid here")
        return value.lower() if isinstance(value, str) and get_origin(kind) is Literal else value
