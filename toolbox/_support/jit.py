"""The decorator that compiles the inner loops, and the notice that it gives while it does.

Importing Numba is slow, so the modules that use `jit` are themselves imported only where they are called.
Set the environment variable NUMBA_DISABLE_JIT=1 to step through them as plain Python.
"""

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
    """Leaves an inner function to be optimised where it is inlined, and not once more at every level of calls."""

    def define_pipelines(self) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _Unoptimised(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Numba has no option that skips this step. Should it rename the step, compiling only takes longer."""


class _Notice(event.Listener):
    """Numba reports a compilation only when its cache has missed."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and str(started.data["dispatcher"].py_func.__module__).startswith("toolbox."):
            self.given = True
            print("rsdr-toolbox: compiling the inner loops; this happens once after an install.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
