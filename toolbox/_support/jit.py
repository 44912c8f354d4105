"""The decorator that compiles the inner loops, and the notice that it gives while it does.

Importing Numba is slow, so the modules that use `jit` are themselves imported only where they are called.
Set the environment variable NUMBA_DISABLE_JIT=1 to step through them as plain Python.
"""

import gc
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import codegen, compiler, event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
}


def jit(function: Function, **more: Any) -> Function:
    """Compile `function` at its first call, and keep the machine code on disk for later processes."""
    try:
        return numba.njit(cache=True, **_OPTIONS, **more)(function)
    except RuntimeError:  # there is no folder that the cache may be written to
        return numba.njit(**_OPTIONS, **more)(function)


def in_place(function: Function) -> Function:
    """`jit` for a function that makes no arrays. With no references to count, it compiles much sooner."""
    return jit(function, _nrt=False)


def inner(function: Function) -> Function:
    """`in_place` for a function that compiled ones call. It gets no entry from Python, where it runs as it stands.

    It is always inlined. Otherwise the process that compiles would call a copy that rounds differently from the
    one in the cache, and the first run would not give the numbers of later ones.
    """
    return register_jitable(_nrt=False, forceinline=True, pipeline_class=_InnerCompiler, **_OPTIONS)(function)


class _InnerCompiler(compiler.Compiler):
    """Numba would optimise an inner function, and make its machine code, once more at every level of calls."""

    def define_pipelines(self) -> Any:
        self.state.library = _OnlyInlined(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _OnlyInlined(codegen.JITCodeLibrary):
    """Leaves both to the outermost caller. If Numba renames this private step, compiling only takes longer."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if b"alwaysinline" in b" ".join(function.attributes):
                function.linkage = "available_externally"  # LLVM's term for "inline this, but make no code for it"


class _Compiling(event.Listener):
    """Says once that compiling has begun, and holds off the garbage collector, which would take a twentieth of it.

    Numba reports a compilation only when its cache has missed, and runs one at a time.
    """

    said = False
    paused_for: object = None

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if not str(function.__module__).startswith("toolbox."):
            return
        if not self.said:
            self.said = True
            print("rsdr-toolbox: compiling the inner loops; this happens once after an install.", file=sys.stderr)
        if gc.isenabled():
            self.paused_for = function
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _Compiling())
