"""An editable install reads the checkout, so only a built wheel shows what a user's install would lack."""

import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parents[2]
INSTALLED_AS = {"fwdrev": "fwdrev", "flows": "fwdrev/flows", "sql": "fwdrev/sql", "reports": "fwdrev/reports"}
BUILD = "from setuptools.build_meta import build_wheel; build_wheel('dist')"


def test_the_wheel_has_every_module_and_data_file_and_nothing_else(tmp_path):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    for folder in INSTALLED_AS:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    sources = {
        f"{package}/{path.relative_to(tmp_path / folder).as_posix()}"
        for folder, package in INSTALLED_AS.items()
        for path in (tmp_path / folder).rglob("*")
        if path.is_file()
    }
    for leftover in ("fwdrev/solver/__pycache__/kernel.nbi", "reports/__pycache__/__init__.pyc"):
        (tmp_path / leftover).parent.mkdir()
        (tmp_path / leftover).touch()

    build = subprocess.run([sys.executable, "-c", BUILD], cwd=tmp_path, capture_output=True, text=True)

    assert build.returncode == 0, build.stderr
    (wheel,) = (tmp_path / "dist").iterdir()
    with ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == sources
