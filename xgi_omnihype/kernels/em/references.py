"""Hand a named tuple of arrays to compiled code as one pointer.

numba would spread the workspace over hundreds of arguments at every call.
"""

import struct
from typing import TYPE_CHECKING, Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from ..compiler import Ints, optimise_for_size, primitive
from ..simd import ARRAY

_FIELDS = "meminfo", "parent", "nitems", "itemsize", "data", "shape", "strides"
assert [ARRAY.get_field_position(name) for name in _FIELDS] == list(range(ARRAY.field_count))


class Reference(types.Type):
    """The numba type of a pointer to a named tuple. Its fields read as the tuple's do."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, list[Any]]:
        return f"Reference{self.target.instance_class.__name__}", []

    def field(self, name: str) -> Any:
        found = self.target[self.target.fields.index(name)]
        return Reference(found) if isinstance(found, types.BaseNamedTuple) else found


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(
            manager, reference, manager[reference.target].get_value_type().as_pointer()
        )


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.field(name)


@lower_getattr_generic(Reference)
def _read(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    optimise_for_size(builder)
    field = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    return field if isinstance(reference.field(name), Reference) else builder.load(field)


def image_of(value: tuple[Any, ...]) -> Ints:
    """`value` as it lies in memory under `type_of`. It does not keep the arrays alive."""
    words: list[int] = []

    def add(fields: tuple[Any, ...]) -> None:
        for x in fields:
            if isinstance(x, np.ndarray):
                words.extend((0, 0, x.size, x.itemsize, x.ctypes.data, *x.shape, *x.strides))
            elif isinstance(x, tuple):
                add(x)
            else:
                words.extend(struct.unpack("q", struct.pack("d" if type(x) is float else "q", x)))

    add(value)
    return np.array(words, dtype=np.int64)


def type_of(value: Any) -> Any:
    """Every number takes a word. A matrix may have any strides, so that a window is one too."""
    if isinstance(value, tuple):
        fields = [type_of(field) for field in value]
        return types.BaseTuple.from_types(fields, type(value))
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "CA"[value.ndim > 1])
    return types.float64 if type(value) is float else types.int64


if TYPE_CHECKING:
    _Tuple = TypeVar("_Tuple")

    def by_reference(value: _Tuple) -> _Tuple: ...

else:

    @primitive(lambda value: value)
    def by_reference(_: Any, value: Any) -> Any:
        """A reference to a copy of `value`, good until the calling function returns."""

        def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
            return cgutils.alloca_once_value(builder, args[0])

        return Reference(value)(value), code
