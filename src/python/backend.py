"""The build back end for pip (PEP 517 and 660). make does the work, so nothing has to be downloaded.

make finds PETSc as always, through PETSC_DIR and PETSC_ARCH or pkg-config. SOLENOID_BUILD names a build to reuse.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

NAME = "solenoid"


def make(*arguments: str) -> str:
    return subprocess.check_output(["make", "-s", "--no-print-directory", *arguments], text=True).strip()


def metadata(version: str) -> bytes:
    return (f"Metadata-Version: 2.1\nName: {NAME}\nVersion: {version}\n"
            "Summary: Divergence-free velocity fields with immersed bodies, on PETSc\n"
            "Requires-Python: >=3.9\nRequires-Dist: numpy>=1.21\n").encode()


def record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def make_package(default_build: str) -> Path:
    build = Path(os.environ.get("SOLENOID_BUILD", default_build))
    make(f"-j{os.cpu_count() or 1}", "python", f"BUILD={build}")
    return build


def write_wheel(wheel_directory: str, files: dict[str, bytes]) -> str:
    version = make("version")
    tag = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
    info, wheel = f"{NAME}-{version}.dist-info", f"{NAME}-{version}-{tag}.whl"
    files[f"{info}/METADATA"] = metadata(version)
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: {NAME}\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(record(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = make_package(scratch) / "python"
        files = {str(path.relative_to(folder)): path.read_bytes()
                 for path in sorted((folder / NAME).rglob("*")) if path.is_file() and path.suffix != ".pyc"}
    return write_wheel(wheel_directory, files)


def build_editable(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """Puts on Python's path a folder of the build that holds only a link to the package's sources. They then find the
    compiled library in that build, where `make python` keeps it up to date."""
    folder = make_package("build").resolve() / "editable"
    folder.mkdir(exist_ok=True)
    (folder / NAME).unlink(missing_ok=True)
    (folder / NAME).symlink_to(Path(__file__).resolve().parent / NAME)
    return write_wheel(wheel_directory, {f"{NAME}.pth": os.fsencode(folder) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    """What `make dist` packs, and PKG-INFO."""
    version = make("version")
    name, content = f"{NAME}-{version}.tar.gz", metadata(version)
    info = tarfile.TarInfo(f"{NAME}-{version}/PKG-INFO")
    info.size = len(content)
    with tempfile.TemporaryDirectory() as scratch:
        make("dist", f"TARBALL={scratch}/{name}")
        with tarfile.open(Path(scratch, name)) as source, tarfile.open(Path(sdist_directory, name), "w:gz") as target:
            for member in source:
                target.addfile(member, source.extractfile(member))
            target.addfile(info, io.BytesIO(content))
    return name
