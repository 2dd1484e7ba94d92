"""Named tuples of arrays go from kernel to kernel by address.

numba would pass each of their hundreds of words by itself, and most of its time went into writing those calls.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import unliteral
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model

_NARROW = (types.int8, types.int16, types.int32, types.uint8, types.uint16, types.uint32)


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


def passed_as(kind: Any) -> Any:
    """The type of a parameter that takes this. Each further one would be compiled by itself."""
    kind = unliteral(kind)
    if kind in _NARROW:
        return types.int64
    return Reference(kind) if _is_large(kind) else kind


def _is_large(kind: Any) -> bool:
    is_named = isinstance(kind, BaseNamedTuple)
    return is_named and any(isinstance(field, types.Array | Reference) or _is_large(field) for field in kind.types)


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@lower_cast(BaseNamedTuple, Reference)
def _refer(context: Any, builder: Any, source: Any, kind: Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        if name not in kind.target.fields:
            return None
        field = kind.target.types[kind.target.fields.index(name)]
        return Reference(field) if _is_large(field) else field


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    index = kind.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, address, 0, index)
    return field if _is_large(kind.target.types[index]) else builder.load(field)


def mark_references(context: Any, kinds: Any, function: ir.Function) -> None:
    """Nothing writes to a tuple, so LLVM may keep its fields in registers while the arrays change."""
    arguments = iter(context.call_conv.get_arguments(function))
    for kind in kinds:
        own = [next(arguments) for _ in context.get_arg_packer([kind]).argument_types]
        if isinstance(kind, Reference):
            own[0].add_attribute("noalias")
            own[0].attributes.dereferenceable = context.get_abi_sizeof(context.get_value_type(kind.target))
            own[0].attributes.align = 8
