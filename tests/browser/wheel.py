import subprocess
import sys
import zipfile
from pathlib import Path


def unpacked_wheel(folder):
    """Build kicviz's wheel in ``folder``, and return a path from which Python imports it."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    return folder / "site"
