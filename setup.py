"""Builds the Python package's module with CMake, and puts the libraries that it needs into the package.

CREDENCE_BUILD_DIR names a build folder to use in place of a new one, and CMAKE_ARGS has more options for a new one.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def cmake(*words: object) -> None:
    subprocess.run(["cmake", *map(str, words)], check=True)


def copy_libraries(folder: Path, into: Path) -> None:
    """A wheel has no links, so each library is copied once, under the name by which it is loaded."""
    into.mkdir(parents=True, exist_ok=True)
    files = list(folder.glob("*.so*"))
    linked = {file.resolve() for file in files if file.is_symlink()}
    for file in files:
        if file.suffix != ".so" if file.is_symlink() else file.resolve() not in linked:
            shutil.copy(file, into)


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        build = os.environ.get("CREDENCE_BUILD_DIR") or self.configure()
        package = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        cmake("--build", build, "--target", "credence_python", "--parallel", os.cpu_count() or 1)
        cmake("--install", build, "--component", "python", "--strip", "--prefix", package)
        with tempfile.TemporaryDirectory() as prefix:
            cmake("--install", build, "--strip", "--prefix", prefix)
            libraries = next(Path(prefix).rglob("libcredence.so")).parent
            copy_libraries(libraries, package / "lib")
            copy_libraries(libraries / "credence", package / "lib/credence")
            shutil.copytree(
                Path(prefix, "share/doc/credence/licences"), package / "licences", dirs_exist_ok=True
            )

    def configure(self) -> str:
        options = "CREDENCE_BUILD_PYTHON=ON", "CREDENCE_BUILD_COMMAND=OFF", "CMAKE_UNITY_BUILD=ON"
        more = shlex.split(os.environ.get("CMAKE_ARGS", ""))
        defines = [f"-D{each}" for each in (*options, f"Python_EXECUTABLE={sys.executable}")]
        cmake("-S", ROOT, "-B", self.build_temp, "-G", "Ninja", *defines, *more)
        return str(self.build_temp)


setup(
    version=re.findall(r"project\(credence VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("credence._core", [])],
    cmdclass={"build_ext": BuildWithCMake},
)
