"""Builds the wheel (PEP 517 and 660), with type hints made from the tools' declarations.

It needs only the standard library, so that pip can install the package on a machine with no network.
"""

import base64
import hashlib
import io
import json
import runpy
import tarfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
NAME = f"{PROJECT['name']}-{PROJECT['version']}"
METADATA = "".join(
    f"{key}: {value}\n"
    for key, value in [
        ("Metadata-Version", "2.2"),
        ("Name", PROJECT["name"]),
        ("Version", PROJECT["version"]),
        ("Summary", PROJECT["description"]),
        ("License", PROJECT["license"]),
        ("Requires-Python", PROJECT["requires-python"]),
        *(("Requires-Dist", each) for each in PROJECT["dependencies"]),
    ]
).encode()
WHEEL = b"Wheel-Version: 1.0\nGenerator: seisq\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def _files(*patterns: str) -> dict[str, bytes]:
    paths = sorted(path for pattern in patterns for path in HERE.glob(pattern) if path.is_file())
    return {path.relative_to(HERE).as_posix(): path.read_bytes() for path in paths}


def _generated() -> dict[str, bytes]:
    """Outside a checkout there are no declarations to read, and a source archive holds these already."""
    declarations = HERE.parent / "fixtures" / "tools.json"
    if not declarations.exists():
        return {}
    shared, tools = (json.loads(declarations.read_bytes())[key] for key in ("shared", "tools"))
    for tool in tools:
        tool["sections"] = [shared[each] if isinstance(each, str) else each for each in tool["sections"]]
    # Importing the package would need NumPy.
    stub = runpy.run_path(str(HERE / "seisq" / "_signatures.py"))["stub"]
    return {"seisq/_tools.pyi": stub(tools).encode(), "seisq/_tools.json": json.dumps(tools).encode()}


def _wheel(folder: str, files: dict[str, bytes]) -> str:
    info = f"{NAME}.dist-info"
    files = {**files, f"{info}/METADATA": METADATA, f"{info}/WHEEL": WHEEL}
    record = ""
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        record += f"{path},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    name = f"{NAME}-py3-none-any.whl"
    with zipfile.ZipFile(Path(folder, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    return _wheel(wheel_directory, _files("seisq/*") | _generated())


def build_editable(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    for path, content in _generated().items():
        (HERE / path).write_bytes(content)
    return _wheel(wheel_directory, {"seisq.pth": f"{HERE}\n".encode()})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = _files("pyproject.toml", "build_backend.py", "seisq/*") | _generated() | {"PKG-INFO": METADATA}
    with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        for path, content in files.items():
            entry = tarfile.TarInfo(f"{NAME}/{path}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return f"{NAME}.tar.gz"
