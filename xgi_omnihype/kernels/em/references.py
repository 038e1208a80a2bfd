"""Pass a named tuple of arrays between compiled functions as one pointer.

numba would spread it over hundreds of arguments at every call, which doubles the time to compile.
"""

from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from ..compiler import optimise_for_size, primitive


class Reference(types.Type):
    """The numba type of a pointer to a named tuple. Its fields read as the tuple's do."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, list[Any]]:
        return f"Reference{self.target.instance_class.__name__}", []

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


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
