"""Builds dist/guji-windows.zip, which needs no Python, administrator or network. It needs micromamba itself."""

from __future__ import annotations

import compileall
import shutil
import subprocess
import sys
from pathlib import Path
from py_compile import PycInvalidationMode
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
ZIP = ROOT / "dist" / "guji-windows.zip"
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
"""That of the build, so that it can compile the modules, which spares the first start a minute."""

_SOURCE_ONLY = ["prcoords"]
_WINDOWS_ONLY = ["colorama", "tzdata"]
"""pip judges a requirement's marker by the machine that it runs on."""
_UNUSED = ("conda-meta", "include", "libs", "Tools", "Lib/test", "Lib/idlelib", "Lib/site-packages/bin", "**/*.pdb")
_DEEP = ("Lib/site-packages/*/tests", "Lib/site-packages/*/*/tests", "Lib/site-packages/pyarrow/include")
"""Unused too, and their paths come close to the 260 characters that Explorer can unpack."""


def build() -> None:
    if not shutil.which("micromamba"):
        sys.exit("The zip's Python comes from conda-forge. Install micromamba, and try again.")
    with TemporaryDirectory() as scratch:
        wheels, folder = Path(scratch, "wheels"), Path(scratch, "Guji")
        python, packages = folder / "python", folder / "python" / "Lib" / "site-packages"
        source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
        _run(
            "micromamba", "create", "--quiet", "--yes", "--always-copy", "--prefix", python, *source, f"python={PYTHON}"
        )
        _pip("wheel", "--use-pep517", "--no-deps", "--wheel-dir", wheels, ROOT, *_SOURCE_ONLY)
        target = ("--target", packages, "--platform", "win_amd64", "--only-binary", ":all:", "--no-compile")
        _pip("install", *target, *wheels.iterdir(), *_WINDOWS_ONLY)
        for path in [path for pattern in (*_UNUSED, *_DEEP) for path in python.glob(pattern)]:
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        # A zip keeps times to two seconds, so a module's time would not tell that its compiled form is current.
        unchecked = PycInvalidationMode.UNCHECKED_HASH
        compileall.compile_dir(python / "Lib", force=True, quiet=2, workers=0, invalidation_mode=unchecked)
        for file in (ROOT / "windows" / "files").iterdir():
            encoding = "utf-8-sig" if file.suffix == ".txt" else "ascii"
            (folder / file.name).write_text(file.read_text("utf-8"), encoding, newline="\r\n")
        shutil.make_archive(str(ZIP.with_suffix("")), "zip", scratch, folder.name)
    print(f"{ZIP.relative_to(ROOT)}: {ZIP.stat().st_size / 1e6:.0f} MB")


def _pip(command: str, *arguments: object) -> None:
    quiet = ("--quiet", "--disable-pip-version-check")
    _run(sys.executable, "-m", "pip", command, *quiet, "--constraint", ROOT / "constraints.txt", *arguments)


def _run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


if __name__ == "__main__":
    build()
