"""Lets compiled helpers take a named tuple of arrays as one pointer.

Left to itself numba passes every field of every array in every call, hundreds of words. That makes
kernels several times slower to run and to compile.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from prpsp.search.compiling.linking import OBJECT_HEAD

WORD = ir.IntType(64)
# The words of NumPy's PyArrayObject after the head. Asking Python for them takes as long as a small search.
DATA, SHAPE, STRIDES = (OBJECT_HEAD // 8 + at for at in (0, 2, 3))


class Reference(types.Type):
    """The numba type of a pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__module__}.{target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        """The value by which numba tells two such types apart."""
        return self.target


@register_model(Reference)
class ReferenceModel(models.PrimitiveModel):
    """Tells numba that a Reference is one pointer in machine code."""

    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class ReferenceFields(AttributeTemplate):
    """Tells numba the type of each field that is read through a Reference."""

    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        """Return the numba type of a field, or None if there is no such field. A nested tuple is a Reference too."""
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    """Emit the LLVM code that reads a field through a Reference. A nested tuple is not copied, but pointed to."""
    position = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    return address if isinstance(reference.target[position], types.BaseNamedTuple) else builder.load(address)


def reader_of(target: Any) -> Any:
    """Return a function for compiled code that builds the named tuple from the words of `linking.add_words`.

    It takes the address of the words and the address at which to build, and returns the latter as a `Reference`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM code that builds the tuple and stores it."""
        words = (_word(builder, arguments[0], at) for at in count())
        value = _value(context, builder, target, words)
        pointer = builder.inttoptr(arguments[1], value.type.as_pointer())
        builder.store(value, pointer)
        return pointer

    return intrinsic(lambda typing_context, words, place: (Reference(target)(types.int64, types.int64), generate))


def _word(builder: Any, address: Any, at: int) -> Any:
    """Emit the LLVM code that loads the 64-bit word number `at` from an address."""
    return builder.load(builder.gep(builder.inttoptr(address, WORD.as_pointer()), [WORD(at)]))


def _value(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit the LLVM code that builds a tuple, array, record or number of the numba type `kind` from the next words."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_value(context, builder, each, words) for each in kind])
    word = next(words)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
        data = builder.inttoptr(_word(builder, word, DATA), array.data.type)
        shape, strides = (
            [_word(builder, _word(builder, word, field), axis) for axis in range(kind.ndim)]
            for field in (SHAPE, STRIDES)
        )
        context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()
    if isinstance(kind, types.Record):
        return builder.inttoptr(_word(builder, word, DATA), context.get_value_type(kind))
    if isinstance(kind, types.Float):
        return builder.bitcast(word, ir.DoubleType())
    return context.cast(builder, word, types.int64, kind)
