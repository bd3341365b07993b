"""Lowers a record's arrays, and their items, straight to addresses.

numba builds a whole array header on the stack for each of them, and LLVM then takes it apart
again. The machine code is the same, but kernels are mostly such accesses, so that is slow.
"""

from typing import Any

from llvmlite import ir as llvm
from numba.core import cgutils, lowering, types
from numba.core.types.containers import BaseTuple

_WORD = llvm.IntType(64)


class Lower(lowering.Lower):  # type: ignore[misc]
    def lower_expr(self, result_type: Any, expr: Any) -> Any:
        if expr.op == "getattr" and isinstance(result_type, types.NestedArray):
            record = self.typeof(expr.value.name)
            if isinstance(record, types.Record):
                return self._field(self.loadvar(expr.value.name), record, expr.attr)
        return super().lower_expr(result_type, expr)

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._item(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        kind = self.typeof(value.name).dtype
        item = self.context.unpack_value(self.builder, kind, address)
        return self.context.cast(self.builder, item, kind, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        if (address := self._item(target_var, index_var)) is None:
            return super().lower_setitem(target_var, index_var, value_var, signature)
        kind = self.typeof(target_var.name).dtype
        self.context.pack_value(self.builder, kind, self._cast_var(value_var, kind), address)
        return None

    def _field(self, address: Any, record: Any, name: str) -> Any:
        """The header of an array in a record. All of it is constant but the address."""
        array = record.typeof(name)
        model = self.context.data_model_manager[array]
        parts = [part(None) for part in model.get_value_type().elements]
        known = {"nitems": array.nitems, "itemsize": array.size}
        for part, value in (known | {"shape": array.shape, "strides": array.strides}).items():
            place = model.get_field_position(part)
            parts[place] = parts[place].type(value)
        item = self.context.get_data_type(array.dtype)
        data = cgutils.get_record_member(self.builder, address, record.offset(name), item)
        return model.set(self.builder, model.get_value_type()(parts), data, "data")

    def _item(self, array_var: Any, index_var: Any) -> Any:
        """Its address, or None unless there is a whole number for each side of a plain array."""
        array, index = self.typeof(array_var.name), self.typeof(index_var.name)
        is_tuple = isinstance(index, BaseTuple)
        kinds = list(index) if is_tuple else [index]
        is_plain = isinstance(array, types.Array) and array.layout == "C" and array.aligned
        if not (is_plain and [isinstance(k, types.Integer) for k in kinds] == [True] * array.ndim):
            return None
        builder, model = self.builder, self.context.data_model_manager[array]
        header, given, place = self.loadvar(array_var.name), self.loadvar(index_var.name), None
        for side, kind in enumerate(kinds):
            if isinstance(array, types.NestedArray):
                size = _WORD(array.shape[side])
            else:
                size = builder.extract_value(header, [model.get_field_position("shape"), side])
            at = builder.extract_value(given, side) if is_tuple else given
            at = self.context.cast(builder, at, kind, types.intp if kind.signed else types.uintp)
            if kind.signed:  # a negative index counts from the end
                is_negative = builder.icmp_signed("<", at, _WORD(0))
                at = builder.select(is_negative, builder.add(at, size), at)
            place = at if place is None else builder.add(builder.mul(place, size), at)
        return builder.gep(model.get(builder, header, "data"), [place])
