"""Kernels are plain Python functions. Small jobs run them as they are, and large ones run their compiled twins.

This keeps Numba's start-up out of quick answers, and mends two faults of its cache: it misses an edit to a callee or
a constant in another file, and it fails where its folder is unwritable, full or damaged.
"""

import gc
import hashlib
import inspect
import logging
import numbers
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from types import FunctionType
from typing import Any, TypeVar, cast

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
_lock = threading.Lock()
_NOT_KEPT = "No folder can hold compiled code. Set NUMBA_CACHE_DIR to keep it."
_compilations: list[float] = []  # the seconds that each took


def working_clock() -> float:
    """Seconds, less those spent compiling, so that a first run has as long to search as any other."""
    return time.monotonic() - sum(_compilations)


def inlined(function: Kernel) -> Kernel:
    """Mark a kernel whose body belongs in its callers, because a call would cost more than its work."""
    function.__dict__["inlined"] = True
    return function


def merged(function: Kernel) -> Kernel:
    """Mark a kernel that is never compiled on its own. Numba compiles all of a kernel's callees again with it."""
    function.__dict__["merged"] = True
    return function


def compiled(kernel: Kernel, **constants: bool) -> Kernel:
    """The compiled twin of a kernel and of all that it calls. `constants` replace globals, so dead code is dropped."""
    with _lock:
        return cast(Kernel, _twin(kernel, tuple(sorted(constants.items()))))


@cache
def _twin(kernel: FunctionType, constants: tuple[tuple[str, bool], ...]) -> Any:
    import numba

    functions = _called_from(kernel)
    digest = _digest(functions, constants)
    spaces = {function.__module__: function.__globals__ | dict(constants) for function in functions}
    twins = {}
    for function in functions:
        copy = FunctionType(function.__code__, spaces[function.__module__], function.__name__)
        copy.__module__, copy.__qualname__ = function.__module__, f"{function.__name__}_{digest}"
        # Kernels allocate nothing, and without reference counts their arrays cost nothing to pass.
        options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        if function is not kernel:
            options |= {"no_cpython_wrapper": True, "forceinline": "inlined" in function.__dict__}
        if "merged" in function.__dict__:
            options["inline"] = "always"
        twins[function] = numba.njit(**options)(copy)
        _type_by_annotations(twins[function], function)
    for space in spaces.values():
        space.update(
            {name: twins[old] for name, old in space.items() if isinstance(old, FunctionType) and old in twins}
        )
    return _cached(_announcing(twins[kernel]))


def _type_by_annotations(twin: Any, function: FunctionType) -> None:
    """Without this, Numba compiles a callee anew for each width of integer and each constant that it is given."""
    from numba import types

    plain = {int: types.int64, bool: types.boolean, float: types.float64}
    wanted = [plain.get(parameter.annotation) for parameter in inspect.signature(function).parameters.values()]
    resolve = twin.get_call_template
    twin.get_call_template = lambda given, named: resolve(
        tuple(want or kind for want, kind in zip(wanted, given, strict=False)), named
    )


def _announcing(twin: Any) -> Any:
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is twin:
                logging.getLogger("onstream").info("Compiling an engine for this machine; this is needed only once.")
                self.began, self.collecting = time.monotonic(), gc.isenabled()
                gc.disable()  # it would take a tenth of the time

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"] is twin:
                _compilations.append(time.monotonic() - self.began)
                if self.collecting:
                    gc.enable()

    event.register("numba:compile", Announcer())
    return twin


def _cached(twin: Any) -> Any:
    """The cache only saves time, so no fault of it may stop an answer."""
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class Forgiving(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba would first load its whole compiler, and SciPy with it. Finished code needs only the runtime.
            rtsys.initialize(context)
            try:
                load: Any = getattr(self, "_load_overload", super().load_overload)
                return load(signature, context)
            except Exception:  # a damaged file can fail to unpickle in any way
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *arguments: Any) -> None:
            try:
                super().save_overload(*arguments)
            except (OSError, EOFError, UnpicklingError):
                logging.getLogger("onstream").info(_NOT_KEPT)

    try:
        twin._cache = Forgiving(twin.py_func)
    except RuntimeError:
        logging.getLogger("onstream").info(_NOT_KEPT)
    return twin


def _called_from(kernel: FunctionType) -> list[FunctionType]:
    found = [kernel]
    for function in found:
        for name in function.__code__.co_names:
            callee = function.__globals__.get(name)
            if isinstance(callee, FunctionType) and callee not in found:
                found.append(callee)
    return found


def _digest(functions: list[FunctionType], constants: tuple[tuple[str, bool], ...]) -> str:
    """Of all that is compiled in: the code, and the constants that it names. Numba itself checks the arrays' types."""
    files = {Path(inspect.getfile(function)) for function in functions}
    files |= {Path(__file__), Path(__file__).with_name("bundle.py")}
    named = [
        (name, value)
        for function in functions
        for name in function.__code__.co_names
        if isinstance(value := function.__globals__.get(name), numbers.Number | tuple)
    ]
    sources = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(sources + repr((constants, named)).encode()).hexdigest()[:12]
