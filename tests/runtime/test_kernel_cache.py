"""The cache is tried on a small copy of the package, in which one kernel calls another in a second file."""

import ctypes
import os
import pkgutil
import resource
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

import clir as package
from clir.runtime.kernel_cache import SOURCE_DIGEST, roots
from clir.runtime.kernels import KERNELS

pytestmark = pytest.mark.slow

CALLEE = "from clir.runtime.kernels import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
CALLER = (
    "from clir.runtime.kernels import kernel\nfrom clir.callee import inner\n"
    "@kernel\ndef outer(x):\n    return 2 * inner(x)\n"
)
PROGRAM = "import logging; logging.basicConfig(level='INFO'); from clir.caller import outer; print(outer(1))"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="takes away rights and room as Linux does")


def without_root_s_rights():
    ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE


def run(folder, before=None, program=PROGRAM, **variables):
    """The result, and the notes."""
    home = {"HOME": str(folder / "home"), "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": "", "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, env=os.environ | home | variables, preexec_fn=before,
        capture_output=True, text=True,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return int(done.stdout), done.stderr


def stored(folder):
    return sorted(folder.rglob("clir.call*"))


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "clir"
    (folder / "runtime").mkdir(parents=True)
    for name in "__init__", "errors", "runtime/__init__", "runtime/logs", "runtime/kernels", "runtime/kernel_cache":
        shutil.copy(Path(package.__file__).parent / f"{name}.py", folder / f"{name}.py")
    (folder / "callee.py").write_text(CALLEE.format(1))
    (folder / "caller.py").write_text(CALLER)
    assert "compiling" in run(folder.parent)[1]
    return folder.parent


@pytest.fixture
def installed(filled, tmp_path):
    yield shutil.copytree(filled, tmp_path / "moved")
    subprocess.run(["chmod", "-R", "u+w", tmp_path], check=True)


def test_a_change_to_a_callee_alone_is_noticed_and_the_old_version_is_cleared(installed):
    old = stored(installed)
    (installed / "clir" / "callee.py").write_text(CALLEE.format(5))
    assert run(installed)[0] == 12
    assert len(stored(installed)) == len(old) == 1
    assert not any(path.exists() for path in old)


def test_code_that_was_imported_before_an_upgrade_is_not_stored_after_it(installed):
    upgrade = f"open('clir/callee.py', 'w').write({CALLEE.format(5)!r})"
    shutil.rmtree(installed / "clir" / "__pycache__")
    assert run(installed, program=f"from clir.caller import outer; {upgrade}; print(outer(1))")[0] == 4
    assert stored(installed) == []


def test_stored_code_loads_without_scipy_s_blas_which_hangs_if_memory_is_short(installed):
    program = "import sys; from clir.caller import outer; print(outer(1) + 10 * ('scipy.linalg' in sys.modules))"
    assert run(installed, program=program)[0] == 4


def test_another_processor_has_its_own_code(installed):
    assert "compiling" in run(installed, NUMBA_CPU_NAME="generic")[1]
    assert (run(installed), len(stored(installed))) == ((4, ""), 2)


@pytest.mark.parametrize(
    "harm",
    [lambda own, other: b"", lambda own, other: own[:-900] + bytes(900), lambda own, other: other],
    ids=["empty", "zeroed", "swapped"],
)
def test_a_damaged_file_is_compiled_again(installed, harm):
    assert run(installed, program="from clir.callee import inner; print(inner(1))")[0] == 2
    contents = [path.read_bytes() for path in stored(installed)]
    for path, own, other in zip(stored(installed), contents, contents[::-1], strict=True):
        path.write_bytes(harm(own, other))
    assert run(installed)[0] == 4
    assert run(installed) == (4, "")


@on_linux
def test_a_full_cache_is_used_in_a_read_only_installation(installed):
    subprocess.run(["chmod", "-R", "a-w", installed], check=True)
    assert run(installed, without_root_s_rights, NUMBA_CACHE_DIR=str(installed / "elsewhere")) == (4, "")


@on_linux
def test_a_read_only_installation_stores_its_code_in_the_user_s_cache(installed):
    shutil.rmtree(installed / "clir" / "__pycache__")
    subprocess.run(["chmod", "-R", "a-w", installed / "clir"], check=True)
    assert run(installed, without_root_s_rights)[0] == 4
    assert (run(installed, without_root_s_rights), len(stored(installed / "home"))) == ((4, ""), 1)


@on_linux
def test_a_lack_of_room_costs_only_time(installed):
    shutil.rmtree(installed / "clir" / "__pycache__")
    result, notes = run(installed, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)))
    assert (result, notes.count("cannot be stored"), stored(installed), list(installed.rglob("*.draft"))) == (
        4,
        1,
        [],
        [],
    )


def named_in(function):
    """The globals that it uses, and what it takes from those that are modules."""
    names = function.__code__.co_names
    used = list(map(function.__globals__.get, names))
    return [*used, *(vars(each).get(name) for each in used if isinstance(each, ModuleType) for name in names)]


def test_one_command_stores_every_kernel(clir):
    assert clir("compile").status == 0
    for module in pkgutil.walk_packages(package.__path__, "clir."):
        if module.name != "clir.pyterrier":
            import_module(module.name)
    held = {path.stem for root in roots() for path in root.glob(f"{SOURCE_DIGEST}/*/*")}
    called = {id(each) for kernel in KERNELS for each in named_in(kernel.py_func)}
    assert {f"{k.__module__}.{k.__name__}" for k in KERNELS if id(k) not in called} - held == set()
