"""A kernel comes from the cache only if it is whole and was made for this code and machine."""

import ast
import os
import shutil

import pytest

from tests.graphs import PACKAGE, run_python

TOY = """
from ..compiler import plain_kernel
from .constant import VALUE

@plain_kernel
def one():
    return VALUE
"""
CALL = """
from toy.kernels.step.loops import one
print(one(), len(one.stats.cache_hits))
"""


@pytest.fixture
def toy(tmp_path):
    """A package with one small kernel, whose constant is in a file of its own."""
    folder = tmp_path / "toy"
    for name in ("kernels", "support"):
        shutil.copytree(PACKAGE / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "kernels/step").mkdir()
    (folder / "kernels/step/loops.py").write_text(TOY)
    (folder / "kernels/step/constant.py").write_text("VALUE = 1")
    return folder


def call(toy, code=CALL, **environment):
    """The kernel's value in a new process, and whether it came from the cache."""
    environment = {"NUMBA_CACHE_DIR": str(toy.parent / "cache"), **environment}
    return run_python(code, toy, PYTHONDONTWRITEBYTECODE="1", **environment).split()


def stored(toy):
    return list(toy.parent.rglob("*.kernel"))


def test_only_a_change_in_what_a_kernel_can_import_compiles_it_anew(toy):
    assert call(toy) == ["1", "0"]
    (toy / "kernels/em/more.py").touch()
    assert call(toy) == ["1", "1"]
    (first,) = stored(toy)
    os.utime(first, (0, 0))
    (toy / "kernels/step/constant.py").write_text("VALUE = 2")
    assert call(toy) == ["2", "0"]
    assert not first.exists()
    (toy / "kernels/more.py").touch()
    assert call(toy) == ["2", "0"]


def test_kernels_import_only_the_sources_that_their_cache_watches():
    kernels = PACKAGE / "kernels"
    folders = {path.parent.name for path in kernels.glob("*/*.py")}
    for path in kernels.rglob("*.py"):
        depth = len(path.relative_to(kernels).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                names = [node.module] if node.module else [alias.name for alias in node.names]
                assert not folders & {name.split(".")[0] for name in names}, path


def test_a_damaged_file_is_compiled_again(toy):
    call(toy)
    (path,) = stored(toy)
    whole = path.read_bytes()
    for damaged in (b"", whole[:500] + bytes([whole[500] ^ 1]) + whole[501:]):
        path.write_bytes(damaged)
        assert call(toy) == ["1", "0"]
    assert call(toy) == ["1", "1"]
    path.unlink()
    path.mkdir()  # can be neither read nor replaced, even by root
    assert call(toy) == ["1", "0"]
    assert list(path.parent.iterdir()) == [path]


def test_processors_and_settings_share_no_file(toy):
    others = {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_DEBUGINFO": "1"}, {}
    assert [call(toy, **environment) for environment in others] == [["1", "0"]] * 3
    assert len(stored(toy)) == len(list((toy.parent / "cache/xgi_omnihype").iterdir())) == 3


def test_a_cache_that_cannot_grow_stops_nothing(toy):
    pytest.importorskip("resource")
    no_room = "import numba, resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert call(toy, no_room + CALL) == ["1", "0"]
    assert not stored(toy)


def test_a_read_only_install_without_a_home_still_works(toy):
    # Permissions do not bind root, so a file stands wherever a cache folder would go.
    (home := toy.parent / "home").touch()
    (toy / "kernels/__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(home))
    assert call(toy, **nowhere) == ["1", "0"]
    assert not stored(toy)


def test_another_numba_is_not_refused_and_needs_none_of_the_private_names(toy):
    later = """if True:
        import numba
        numba.__version__ = "9.0.0"
        del numba.core.compiler.CompileResult._reduce, numba.core.options.DefaultOptions
    """
    assert call(toy, later + CALL) == ["1", "0"]
    assert not stored(toy)


@pytest.mark.parametrize("step", ["refresh", "_rebuild"])
def test_ctrl_c_while_numba_sets_up_or_loads_is_raised_afterwards(toy, step):
    code = f"""if True:
        import contextlib, signal, numba
        from toy.kernels.step.loops import one
        owner = type(one.targetctx) if {step == "refresh"} else numba.core.compiler.CompileResult
        usual = owner.{step}

        def interrupted(*arguments):
            with contextlib.suppress(KeyboardInterrupt):  # as in a callback from LLVM
                signal.raise_signal(signal.SIGINT)
            return usual(*arguments)

        owner.{step} = interrupted
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            one()
        except KeyboardInterrupt:
            print(len(one.signatures), signal.getsignal(signal.SIGINT).__name__)
    """
    if step == "_rebuild":
        call(toy)
    assert call(toy, code + CALL)[:3] == ["1", "default_int_handler", "1"]


def test_compiling_is_announced_unless_progress_is_off(toy):
    code = """if True:
        import sys, threading
        from toy.kernels.step.loops import one
        from toy.support.progress import progress_bar
        sys.stderr = sys.stdout
        with progress_bar({}, "job"):
            one()
        for thread in set(threading.enumerate()) - set([threading.main_thread()]):
            thread.join()
    """
    assert "compiling" in call(toy, code.format("'auto'"), TQDM_DISABLE="")
    assert "compiling" not in call(toy, code.format("'auto'"), TQDM_DISABLE="")
    stored(toy)[0].unlink()
    assert not call(toy, code.format(False))
