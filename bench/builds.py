"""Building the contestants. Each is built when it is first needed, under bench/target."""

import ctypes
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
ROOT, TARGET = BENCH.parent, BENCH / "target"
# Peers get their best build. Ours is built as it ships.
BEST = ["-O3", "-march=native", "-DNDEBUG"]
# Trials run in processes of their own, so what this run has built is noted in files.
_BUILT = tempfile.TemporaryDirectory()


def run(*command: object, **options: Any) -> bytes:
    output: bytes = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, **options).stdout
    return output


def need(*packages: str) -> None:
    run(ROOT / "scripts/need", *packages)


def once(product: Path, make: Callable[[], object]) -> Path:
    """Makes `product`, unless this run already has."""
    note = Path(_BUILT.name) / str(product).replace("/", "_")[-200:]
    if not note.exists():
        make()
        note.touch()
    return product


def load(library: Path | str) -> Any:
    return ctypes.CDLL(str(library))


@dataclass
class Build:
    """This project, from the working tree or from a commit."""

    source: Path
    target: Path

    @classmethod
    def of_tree(cls) -> "Build":
        return cls(ROOT, TARGET / "tree")

    @classmethod
    def of_commit(cls, name: str) -> "Build":
        commit = run("git", "rev-parse", "--verify", f"{name}^{{commit}}", cwd=ROOT, text=True).strip()
        source = TARGET / "commits" / str(commit)
        if not (source / "Cargo.toml").exists():
            source.mkdir(parents=True, exist_ok=True)
            run("tar", "-x", input=run("git", "archive", commit, cwd=ROOT), cwd=source)
        return cls(source, source / "target")

    def _cargo(self, product: str, *packages: str) -> Path:
        """The features are the same for every product, so that the core is compiled once."""
        features = "capi,sais" if "\nsais = " in (self.source / "Cargo.toml").read_text() else "capi"
        command = ["cargo", "build", "--quiet", "--release", "--locked", f"--target-dir={self.target}", *packages]
        command += ["--package=divsufsort", "--no-default-features", f"--features={features}"]
        return once(self.target / "release" / product, lambda: run(*command, cwd=self.source))

    def library(self) -> Any:
        """Both widths, and libsais's interface if this version has it."""
        return load(self._cargo("libdivsufsort.so"))

    def tool(self) -> Path:
        return self._cargo("divsufsort", "--package=divsufsort-cli")

    def installed(self) -> Path:
        """The prefix that CMake installed the C libraries in."""

        def make() -> None:
            need("cmake", "make")
            run("cmake", "-S", self.source, "-B", self.target / "cmake", "-DDIVSUFSORT_BUILD_TOOL=OFF")
            run("cmake", "--build", self.target / "cmake")
            run("cmake", "--install", self.target / "cmake", "--prefix", self.target / "installed")

        return once(self.target / "installed", make)

    def python(self) -> None:
        """Lets this process import the Python package."""
        pip(self.target / "python", str(self.source / "python"))


def pip(folder: Path, *packages: str) -> None:
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--target", folder, *packages]
    sys.path.insert(0, str(once(folder, lambda: run(*install))))


def helpers() -> Any:
    command = ["cargo", "build", "--quiet", "--release", "--locked", f"--target-dir={TARGET}"]
    return load(once(TARGET / "release/libhelpers.so", lambda: run(*command, cwd=BENCH)))


def original() -> Any:
    return load(once(Path("libdivsufsort.so.3"), lambda: need("libdivsufsort-dev")))


def libsais(threads: int = 1) -> Any:
    """OpenMP slows it on one thread, so only the build for more has that."""
    library = TARGET / ("libsais-openmp.so" if threads > 1 else "libsais.so")
    if not library.exists():
        need("clang", "libomp-dev")
        source = Path(os.fsdecode(run(ROOT / "scripts/crate", "libsais-sys", "0.2.0").strip())) / "libsais"
        openmp = ["-fopenmp", "-DLIBSAIS_OPENMP"] if threads > 1 else []
        run(
            "clang",
            *BEST,
            *openmp,
            "-shared",
            "-fPIC",
            "-Wl,-Bsymbolic",
            f"-I{source}/include",
            *source.glob("src/*.c"),
            "-o",
            library,
        )
    return load(library)
