"""numba's passes, less the work that a function without allocations does not need."""

import operator
from functools import cache
from typing import Any

from numba.core import cgutils, lowering, typed_passes, types, untyped_passes
from numba.core.compiler import DefaultPassBuilder
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.types.containers import BaseTuple
from numba.np.arrayobj import fix_integer_index, load_item, store_item

_SCALAR = (types.Number, types.Boolean)
_NEEDLESS = (
    typed_passes.NopythonRewrites,  # fuses expressions of whole arrays
    typed_passes.IRLegalization,  # releases each variable after its last use
)


class RememberingTyper:
    """A typing context that works out each call of a built-in, such as the sum of two floats, only once."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(function, types.Function) and not keywords:
            return _signature(self._context, function, tuple(arguments))
        return self._context.resolve_function_type(function, arguments, keywords)


@cache
def _signature(context: Any, function: Any, arguments: tuple[Any, ...]) -> Any:
    return context.resolve_function_type(function, arguments, {})


class _Lower(lowering.Lower):
    """Short ways for arithmetic and for an array's elements, which are most of a kernel."""

    def lower_binop(self, kind: Any, expression: Any, operation: Any) -> Any:
        """numba would work out the signature each time. Only a power has special forms for constants."""
        signature = self.fndesc.calltypes[expression]
        if operation in (operator.pow, operator.ipow) or not all(isinstance(one, _SCALAR) for one in signature.args):
            return super().lower_binop(kind, expression, operation)
        typer = self.context.typing_context
        function = typer.resolve_value_type(operation)
        apply = self.context.get_function(function, _signature(typer, function, signature.args))
        value = apply(self.builder, tuple(map(self._load_as, (expression.lhs, expression.rhs), signature.args)))
        return self.context.cast(self.builder, value, signature.return_type, kind)

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_getitem(kind, expression, array, index, signature)
        holder = self.typeof(array.name)
        return self.context.cast(
            self.builder, load_item(self.context, self.builder, holder, address), holder.dtype, kind
        )

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        holder = self.typeof(array.name)
        return store_item(self.context, self.builder, holder, self._load_as(value, holder.dtype), address)

    def _load_as(self, variable: Any, kind: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _address(self, array: Any, index: Any) -> Any:
        """Of one number in a contiguous array, or else None. numba would first copy the array's fields to the stack."""
        holder, kind = self.typeof(array.name), self.typeof(index.name)
        kinds = kind.types if isinstance(kind, BaseTuple) else (kind,)
        if self.context.enable_boundscheck or not _names_a_number(holder, kinds):
            return None
        builder, described, given = self.builder, self.loadvar(array.name), self.loadvar(index.name)
        field = self.context.data_model_manager[holder].get_field_position
        indices = cgutils.unpack_tuple(builder, given) if isinstance(kind, BaseTuple) else [given]
        offset = None
        for axis, (its_kind, one) in enumerate(zip(kinds, indices)):
            size = builder.extract_value(described, [field("shape"), axis])
            place = fix_integer_index(self.context, builder, its_kind, one, size)
            offset = place if offset is None else builder.add(builder.mul(offset, size), place)
        return builder.gep(builder.extract_value(described, field("data")), [offset])

    def alloca_lltype(self, name: str, kind: Any, datamodel: Any = None) -> Any:
        """Without the variable's size for a debugger, which is slow to work out."""
        return cgutils.alloca_once(self.builder, kind, name=name)


def _names_a_number(holder: Any, indices: tuple[Any, ...]) -> bool:
    if type(holder) is not types.Array or not isinstance(holder.dtype, _SCALAR):
        return False
    return (
        holder.layout == "C"
        and 0 < len(indices) == holder.ndim
        and all(isinstance(one, types.Integer) for one in indices)
    )


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "kernel_lowering"
    lowering_class = _Lower


def kernel_pipeline(state: Any) -> PassManager:
    """The pass for inner functions is slow even where there are none."""
    has_inner = any(hasattr(constant, "co_code") for constant in state.func_id.code.co_consts)
    skipped = _NEEDLESS if has_inner else (*_NEEDLESS, untyped_passes.InlineClosureLikes)
    pipeline = PassManager("nopython")
    for step, description in DefaultPassBuilder.define_nopython_pipeline(state).passes:
        if step not in skipped:
            pipeline.add_pass(_Lowering if step is typed_passes.NativeLowering else step, description)
    pipeline.finalize()
    return pipeline
