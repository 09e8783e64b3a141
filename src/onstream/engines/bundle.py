"""A named tuple of arrays, handed to compiled code as one pointer. Importing this module loads Numba.

A kernel reads it as it would the tuple: `w.units[3].age`, `w.levels[0, 1]`, `len(w.units)`. Numba's own arrays would
do the same, but they take seven words each to pass, test every index for a minus sign, and must be read again after
any write. Here an index is never negative, arrays never overlap, and the compiler is told so. Whole numbers are read
as 64 bits, whatever their width in memory.
"""

import operator
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import imputils, types
from numba.core.types.containers import BaseTuple, UniTuple
from numba.core.typing import templates
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

_WORD, _BYTE = ir.IntType(64), ir.IntType(8)
_ADDRESS = _BYTE.as_pointer()
_TABLE = ir.LiteralStructType([_ADDRESS, _WORD, _WORD])  # the first item, the length and the width


class Bundle:
    def __init__(self, arrays: Any) -> None:
        assert all(array.flags.c_contiguous and array.ndim <= 2 for array in arrays)
        self.arrays = arrays  # kept alive while the addresses are in use
        self.tables = np.array([(array.ctypes.data, len(array), array.shape[-1]) for array in arrays], np.int64)
        self.address = self.tables.ctypes.data
        self.type = _bundle_type(arrays._fields, tuple(array.dtype for array in arrays))


class _Type(types.Type):
    def __init__(self, label: str, contents: Any) -> None:
        self.label, self.contents = label, contents
        super().__init__(f"{type(self).__name__}({label})")

    @property
    def key(self) -> Any:
        return self.label, self.contents


class BundleType(_Type):
    """It holds pairs of a name and a dtype."""


class TableType(_Type):
    """An array of one dtype."""


class RecordType(_Type):
    """One item of an array with fields."""


@cache
def _bundle_type(names: tuple[str, ...], dtypes: tuple[np.dtype[Any], ...]) -> BundleType:
    return BundleType("arrays", tuple(zip(names, dtypes, strict=True)))


typeof_impl.register(Bundle)(lambda bundle, _: bundle.type)
register_model(BundleType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _TABLE.as_pointer()))
register_model(TableType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _TABLE))
register_model(RecordType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _ADDRESS))


@unbox(BundleType)
def _unbox(_: BundleType, bundle: Any, call: Any) -> Any:
    number = call.pyapi.object_getattr_string(bundle, "address")
    address = call.pyapi.long_as_longlong(number)
    call.pyapi.decref(number)
    return NativeValue(call.builder.inttoptr(address, _TABLE.as_pointer()))


def _item_type(label: str, dtype: np.dtype[Any]) -> Any:
    if dtype.fields:
        return RecordType(label, dtype)
    if dtype.subdtype:
        return TableType(label, dtype.base)
    return {"f8": types.float64, "u8": types.uint64, "b1": types.boolean}.get(dtype.str[1:], types.int64)


@templates.infer_getattr
class _Arrays(templates.AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return TableType(name, dict(kind.contents)[name])


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = RecordType

    def generic_resolve(self, kind: RecordType, name: str) -> Any:
        return _item_type(f"{kind.label}.{name}", kind.contents[name])


class _OnTable(templates.AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        table = arguments[0]
        if not isinstance(table, TableType):
            return None
        if len(arguments) == 1:
            return types.int64(table)
        index = UniTuple(types.int64, 2) if isinstance(arguments[1], BaseTuple) else types.int64
        item = _item_type(table.label, table.contents)
        return item(table, index) if len(arguments) == 2 else types.void(table, index, item)


for _operation in (len, operator.getitem, operator.setitem):
    templates.infer_global(_operation)(_OnTable)


def _pointer(builder: Any, address: Any, dtype: np.dtype[Any]) -> Any:
    stored = ir.DoubleType() if dtype.kind == "f" else ir.IntType(8 * dtype.itemsize)
    return builder.bitcast(address, stored.as_pointer())


def _set_apart(access: Any, label: str, dtype: np.dtype[Any]) -> None:
    """Tell LLVM that only accesses with this label touch this memory. Not of a flag: another thread may raise it."""
    if dtype.kind != "b":
        node = access.module.add_metadata
        group = node([label, node(["bundle"])])
        access.set_metadata("tbaa", node([group, group, _WORD(0)]))


def _read(builder: Any, address: Any, label: str, dtype: np.dtype[Any]) -> Any:
    if dtype.fields:
        return address
    if dtype.subdtype:
        return builder.insert_value(_TABLE([None, dtype.shape[0], 1]), address, 0)
    value = builder.load(_pointer(builder, address, dtype))
    _set_apart(value, label, dtype)
    if dtype.kind == "b":
        return builder.icmp_unsigned("!=", value, _BYTE(0))
    if dtype.kind == "f":
        return value
    return builder.sext(value, _WORD) if dtype.kind == "i" else builder.zext(value, _WORD)


def _write(builder: Any, address: Any, label: str, dtype: np.dtype[Any], value: Any) -> None:
    pointer = _pointer(builder, address, dtype)
    if dtype.kind != "f":
        value = (builder.zext if dtype.kind == "b" else builder.trunc)(value, ir.IntType(8 * dtype.itemsize))
    _set_apart(builder.store(value, pointer), label, dtype)


@imputils.lower_getattr_generic(BundleType)
def _table(_: Any, builder: Any, kind: BundleType, tables: Any, name: str) -> Any:
    table = builder.load(builder.gep(tables, [_WORD(list(dict(kind.contents)).index(name))]))
    table.set_metadata("invariant.load", builder.module.add_metadata([]))
    return table


def _field(builder: Any, kind: RecordType, record: Any, name: str) -> tuple[Any, str, np.dtype[Any]]:
    dtype, offset = kind.contents.fields[name]
    return builder.gep(record, [_WORD(offset)], inbounds=True), f"{kind.label}.{name}", dtype


@imputils.lower_getattr_generic(RecordType)
def _get_field(_: Any, builder: Any, kind: RecordType, record: Any, name: str) -> Any:
    return _read(builder, *_field(builder, kind, record, name))


@imputils.lower_setattr_generic(RecordType)
def _set_field(_: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    _write(builder, *_field(builder, signature.args[0], values[0], name), values[1])


def _item(builder: Any, signature: Any, table: Any, index: Any) -> tuple[Any, str, np.dtype[Any]]:
    kind, part = signature.args[0], builder.extract_value
    if signature.args[1] != types.int64:
        index = builder.add(builder.mul(part(index, 0), part(table, 2)), part(index, 1))
    offset = builder.mul(index, _WORD(kind.contents.itemsize))
    return builder.gep(part(table, 0), [offset], inbounds=True), kind.label, kind.contents


@imputils.lower_builtin(operator.getitem, TableType, types.Any)
def _get_item(_: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _read(builder, *_item(builder, signature, *values))


@imputils.lower_builtin(operator.setitem, TableType, types.Any, types.Any)
def _set_item(_: Any, builder: Any, signature: Any, values: Any) -> None:
    _write(builder, *_item(builder, signature, values[0], values[1]), values[2])


@imputils.lower_builtin(len, TableType)
def _length(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)
