"""How model values cross into the bundle and back."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationError
from pydantic_core import core_schema

from surveyor.model.digest import Blob


class Record(BaseModel):
    """Unknown members are ignored, so that a later release may add some under the same version."""

    model_config = ConfigDict(
        frozen=True, from_attributes=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Part(Record):
    """A record that spells out the published fields of the model value ``VALUE``."""

    VALUE: ClassVar[type]

    def value(self) -> Any:
        return self.VALUE(**{name: value_of(field) for name, field in self})


def cause_of(error: ValidationError) -> str:
    """The first fault, after the path of its member."""
    first = error.errors(include_url=False)[0]
    where, what = ".".join(map(str, first["loc"])), first["msg"].removeprefix("Value error, ")
    return f"{where}: {what}" if where else what


def value_of(field: object) -> Any:
    if isinstance(field, tuple):
        return tuple(map(value_of, field))
    return field.value() if isinstance(field, Part) else field


@dataclass(frozen=True)
class _Packed:
    """An array as base64: exact to the bit, and a fifth of the size of a list of numbers."""

    dtype: str
    dimensions: int = 1

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> Any:
        pack = core_schema.plain_serializer_function_ser_schema(self._pack)
        return core_schema.no_info_plain_validator_function(self._unpack, serialization=pack)

    def __get_pydantic_json_schema__(self, schema: object, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        sizes = {
            "items": {"type": "integer", "minimum": 0},
            "minItems": self.dimensions,
            "maxItems": self.dimensions,
        }
        members = {
            "dtype": {"const": self.dtype},
            "shape": {"type": "array", **sizes},
            "data": {
                "type": "string",
                "contentEncoding": "base64",
                "description": "Little-endian, row by row.",
            },
        }
        return {"type": "object", "properties": members, "required": list(members)}

    def _pack(self, array: np.ndarray) -> dict[str, object]:
        data = array.astype(np.dtype(self.dtype).newbyteorder("<")).tobytes()
        return {"dtype": self.dtype, "shape": array.shape, "data": b64encode(data).decode()}

    def _unpack(self, packed: object) -> np.ndarray:
        match packed:
            case np.ndarray():
                return packed
            case {"dtype": self.dtype, "shape": [*shape], "data": str(data)} if len(shape) == self.dimensions:
                flat = np.frombuffer(b64decode(data, validate=True), np.dtype(self.dtype).newbyteorder("<"))
                if all(type(size) is int and size >= 0 for size in shape) and np.isfinite(flat).all():
                    return flat.astype(self.dtype).reshape(shape)
        raise ValueError(f"not a packed array of finite {self.dtype} in {self.dimensions} dimensions")


class _Base64:
    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> Any:
        encode = core_schema.plain_serializer_function_ser_schema(lambda blob: b64encode(blob.data).decode())
        return core_schema.no_info_plain_validator_function(self._decode, serialization=encode)

    def __get_pydantic_json_schema__(self, schema: object, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"type": "string", "contentEncoding": "base64"}

    @staticmethod
    def _decode(content: object) -> Blob:
        if not isinstance(content, Blob | str):
            raise ValueError("not base64 text")
        return content if isinstance(content, Blob) else Blob(b64decode(content, validate=True))


File = Annotated[Blob, _Base64()]
Doubles = Annotated[np.ndarray, _Packed("float64")]
Matrix = Annotated[np.ndarray, _Packed("float64", 2)]
Singles = Annotated[np.ndarray, _Packed("float32")]
Longs = Annotated[np.ndarray, _Packed("int64")]
Indices = Annotated[np.ndarray, _Packed("int32")]
Flags = Annotated[np.ndarray, _Packed("bool")]
Positive = Annotated[float, Field(gt=0)]
