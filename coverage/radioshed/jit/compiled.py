"""The door to numba: how kernels are compiled, and where their machine code is kept."""

import functools
import hashlib
import importlib.util
import logging
import pickle
import re
import shutil
import sys
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from radioshed.caches import atomic_file, cache_folder
from radioshed.version import __version__

__all__ = [
    "announce_compiling",
    "elementwise",
    "formula",
    "intrinsic",
    "kernel",
    "models",
    "overload",
    "register_model",
    "source_hash",
    "types",
]

Function = TypeVar("Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
# With numba's cache, a warm run without the report takes 17 % longer (benchmarks/kernel_cache.py).
OWN_CACHE_NUMBA_VERSIONS: tuple[str, ...] = ("0.68.",)  # those that `_SharedCode` is tested with
_KERNEL_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_LONGEST_WAIT_S = 300  # for another process's compiling; it may have been suspended
_kernels: "weakref.WeakSet[Any]" = weakref.WeakSet()


@contextmanager
def _without_false_coverage() -> Iterator[None]:
    """Hide a folder or script called `coverage`, which numba would take for coverage.py."""
    found = None if "coverage" in sys.modules else importlib.util.find_spec("coverage")
    is_false = found is not None and not (
        found.origin and Path(found.origin).with_name("types.py").exists()
    )
    if is_false:
        sys.modules["coverage"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if is_false:
            del sys.modules["coverage"]


with _without_false_coverage():
    import numba
    from llvmlite.binding import parse_assembly, parse_bitcode, set_option
    from numba import types
    from numba.core import event
    from numba.core.compiler_lock import global_compiler_lock
    from numba.extending import intrinsic, models, overload, register_model


@functools.cache
def _source(module: str) -> tuple[bytes, frozenset[str]]:
    """A module's digest and the modules of this package that it imports from."""
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    if path.is_dir():
        return b"", frozenset(f"{module}.{file.stem}" for file in path.glob("*.py"))
    text = path.with_suffix(".py").read_text(encoding="utf-8")
    imported = re.findall(r"from (radioshed(?:\.\w+)*) import", text)
    return hashlib.sha256(text.encode()).digest(), frozenset(imported)


@functools.cache
def source_hash(module: str) -> str:
    """A hash of a module and of all in this package that it imports, however indirectly."""
    found, waiting = set(), {module}
    while waiting:
        found |= waiting
        waiting = {name for each in waiting for name in _source(each)[1]} - found
    return hashlib.sha256(b"".join(_source(name)[0] for name in sorted(found))).hexdigest()[:20]


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """A kernel's lock is taken before those of the kernels it calls, so none can deadlock."""
    import filelock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(path, _LONGEST_WAIT_S))
        yield


class _SharedCode:
    """A kernel's machine code on disk, in the place of numba's own cache.

    That one misses a change in a function that is called from another file, can be mixed up by
    processes that save at once, and imports the whole compiler in order to load. Here each
    signature has a file of its own with a checksum, and of the processes that miss it, one
    compiles while the others wait.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._name = dispatcher.__module__, dispatcher.py_func.__code__.co_firstlineno
        self._compile, self._locks = dispatcher.compile, ExitStack()
        self._context = dispatcher.targetctx
        self._source_hash = source_hash(dispatcher.__module__)  # now, lest the files change

    @property
    def cache_path(self) -> Path:
        return cache_folder() / "kernels" / self._source_hash

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._locks:
            return self._compile(signature)

    def load_overload(self, signature: Any, _: Any) -> Any:
        if (result := self._read(signature)) is not None:
            return result
        self._locks.enter_context(_locked(self._path(signature).with_suffix(".lock")))
        return self._read(signature)

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core import serialize

        if result.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        # To be called, a kernel needs only the name of its entry. Reading its bitcode, and
        # importing the modules of numba that it inlined, would double the time to load it.
        (name, kind, (machine_code, bitcode)), *rest, environments = result._reduce()
        entry = parse_assembly(f'@"{result.fndesc.llvm_cpython_wrapper_name}" = global i8 0')
        library = name, kind, (machine_code, entry.as_bitcode())
        code = library, *rest, [each for each in environments if each.consts]
        content = serialize.dumps((signature, code, bitcode))
        with suppress(OSError), atomic_file(self._path(signature)) as file:
            file.write(zlib.crc32(content).to_bytes(4) + content)

    def _read(self, signature: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        try:
            saved = self._path(signature).read_bytes()
        except OSError:
            return None
        if len(saved) <= 4 or saved[:4] != zlib.crc32(saved[4:]).to_bytes(4):
            return None
        saved_signature, code, bitcode = pickle.loads(saved[4:])
        if saved_signature != signature:
            return None
        rtsys.initialize(self._context)
        result = CompileResult._rebuild(self._context, *code)
        result.library._get_module_for_linking = functools.cache(lambda: parse_bitcode(bitcode))
        return result

    def _path(self, signature: Any) -> Path:
        versions = __version__, numba.__version__, sys.implementation.cache_tag
        text = repr((self._name, signature, versions, self._context.codegen().magic_tuple()))
        return self.cache_path / f"{hashlib.sha256(text.encode()).hexdigest()[:24]}.code"


def _with_own_cache(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(**_KERNEL_OPTIONS)(function)
    dispatcher._cache = shared = _SharedCode(dispatcher)
    dispatcher.compile = shared.compile
    return dispatcher


def _with_numbas_cache(function: Callable[..., Any]) -> Any:
    """`cache=True`, in a folder for this kernel alone that is named by the source hash.

    numba neither locks its files nor checks them, so both are done around each use.
    """
    module, line = function.__module__, function.__code__.co_firstlineno
    folder = cache_folder() / "kernels" / source_hash(module) / f"{module}-{line}"
    with global_compiler_lock:
        of_the_host, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=True, **_KERNEL_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = of_the_host
    load_or_compile, note = dispatcher.compile, folder / "checksum"

    def checksum() -> bytes:
        files = sorted(folder.glob("*/*.nb[ic]"))
        return zlib.crc32(b"".join(file.read_bytes() for file in files)).to_bytes(4)

    def compile_checked(signature: Any) -> Any:
        with global_compiler_lock, _locked(folder.with_name(f"{folder.name}.lock")):
            is_intact = False
            with suppress(OSError):
                is_intact = note.read_bytes() == checksum()
            if not is_intact:
                shutil.rmtree(folder, ignore_errors=True)
            misses = dispatcher.stats.cache_misses.total()
            try:
                compiled = load_or_compile(signature)
            except OSError:  # a full disk: numba has the code by then, and failed only to save it
                compiled = load_or_compile(signature)
            if dispatcher.stats.cache_misses.total() > misses:
                with suppress(OSError), atomic_file(note) as file:
                    file.write(checksum())
            return compiled

    dispatcher.compile = compile_checked
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a loop: serial, free of the GIL, cached, and without `fastmath`."""
    if numba.config.DISABLE_JIT:
        return function
    is_tested = numba.__version__.startswith(OWN_CACHE_NUMBA_VERSIONS)
    dispatcher = (_with_own_cache if is_tested else _with_numbas_cache)(function)
    _kernels.add(dispatcher)
    return cast(Function, dispatcher)


def elementwise(function: Function) -> Function:
    """A kernel that works out a long formula for each element, and calls no other kernel.

    Its loops take four vectors at a time. With one, the processor waits on each logarithm, and
    takes a third longer. LLVM has only a global switch for that, so it is set just meanwhile.
    """
    if numba.config.DISABLE_JIT:
        return function
    dispatcher: Any = kernel(function)
    compile_plainly = dispatcher.compile

    def compile_interleaved(signature: Any) -> Any:
        with global_compiler_lock:
            set_option("radioshed", "-force-vector-interleave=4")
            try:
                return compile_plainly(signature)
            finally:
                set_option("radioshed", "-force-vector-interleave=0")

    dispatcher.compile = compile_interleaved
    return cast(Function, dispatcher)


def formula(function: Function) -> Function:
    """Compile a function that is inlined into its callers, so that their loops vectorise.

    It counts no references, so it may read and write arrays, but neither make nor return one.
    A call from Python compiles it as a kernel; most formulas never need that.
    """
    as_kernel = functools.cache(lambda: kernel(function))

    @functools.wraps(function)
    def from_python(*arguments: Any, **keywords: Any) -> Any:
        return as_kernel()(*arguments, **keywords)

    inlined = {"forceinline": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    overload(from_python, inlined, strict=False)(functools.wraps(function)(lambda *_: function))
    return cast(Function, from_python)


@contextmanager
def announce_compiling() -> Iterator[list[object]]:
    """Log once if this process has to compile; yields the list of kernels compiled."""
    compiled: list[object] = []

    class Listener(event.Listener):
        def on_start(self, started: event.Event) -> None:
            dispatcher = started.data["dispatcher"]
            if dispatcher not in _kernels:  # a part of some kernel
                return
            compiled.append(dispatcher)
            if len(compiled) == 1:
                message = "Compiling for this machine. It takes some seconds and happens once."
                logging.getLogger("radioshed").info(message)

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield compiled
