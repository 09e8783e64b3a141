"""A named tuple of arrays, handed to compiled code as one pointer.

Numba passes such a tuple as seven words for each array. With many arrays that makes each call slow, and compilation
several times longer. Importing this module loads Numba.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import imputils, types
from numba.core.typing import templates
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

_WORD = ir.IntType(64)
_ROW = 3  # an address and up to two lengths


class BundleType(types.Type):
    def __init__(self, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(f"Bundle{len(fields)}")

    @property
    def key(self) -> Any:
        return self.fields


class Bundle:
    def __init__(self, arrays: Any) -> None:
        assert all(array.flags.c_contiguous and array.ndim < _ROW for array in arrays)
        self.arrays = arrays  # kept alive while the addresses are in use
        self.table = np.array([(array.ctypes.data, len(array), array.shape[-1]) for array in arrays], np.int64)
        self.address = self.table.ctypes.data
        self.type = BundleType(tuple(zip(arrays._fields, map(numba.typeof, arrays), strict=True)))


@typeof_impl.register(Bundle)
def _type_of(bundle: Bundle, _: Any) -> BundleType:
    return bundle.type


@register_model(BundleType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: BundleType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(BundleType)
def _unbox(_: BundleType, bundle: Any, call: Any) -> Any:
    number = call.pyapi.object_getattr_string(bundle, "address")
    address = call.pyapi.long_as_longlong(number)
    call.pyapi.decref(number)
    return NativeValue(call.builder.inttoptr(address, _WORD.as_pointer()))


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return dict(kind.fields).get(name)


@imputils.lower_getattr_generic(BundleType)
def _array(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    row, array_type = next((row, field[1]) for row, field in enumerate(kind.fields) if field[0] == name)
    words = [builder.load(builder.gep(table, [_WORD(_ROW * row + column)])) for column in range(1 + array_type.ndim)]
    for word in words:
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    array = context.make_array(array_type)(context, builder)
    size = _WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    strides = [size] if array_type.ndim == 1 else [builder.mul(size, words[2]), size]
    data = builder.inttoptr(words[0], array.data.type)
    context.populate_array(array, data=data, shape=words[1:], strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()
