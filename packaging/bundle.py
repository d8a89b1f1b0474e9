"""Builds the self-contained program in dist/, with its licence notices, and packs it."""

import importlib.metadata
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUNDLE = ROOT / "dist" / "sojourn"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_SHARED_LICENCES = Path("/usr/share/common-licenses")
_PREFACE = """Sojourn is under the MIT licence (see LICENSE). This bundle also holds the works below.

Qt, PySide6, Shiboken, FLINT, GMP and MPFR are used, unmodified, under the GNU Lesser General Public
License, version 3. They are separate shared libraries in _internal/ and may be replaced there.
Their sources are at code.qt.io, flintlib.org, gmplib.org and mpfr.org.
"""


def write_icons() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtGui import QGuiApplication

    from gui.icons import icon_pixmap

    application = QGuiApplication([])
    (ROOT / "build").mkdir(exist_ok=True)
    extension = {"win32": "ico", "darwin": "icns"}.get(sys.platform, "png")
    if not icon_pixmap("sojourn", 256).save(str(ROOT / "build" / f"sojourn.{extension}")):
        sys.exit(f"Qt cannot write .{extension} icons here.")
    application.shutdown()


def notices() -> dict[str, str]:
    """Title → text, for the pinned packages, the fonts, Python and the system libraries taken along."""
    found = {"Fonts": (ROOT / "resources" / "fonts" / "OFL.txt").read_text("utf-8")}
    for pin in (ROOT / "requirements" / "app.txt").read_text().split():
        package = importlib.metadata.distribution(pin.partition("==")[0])
        files = [
            file
            for file in package.files or ()
            if _LICENCE_FILE.search(file.name) and ".py" not in file.suffix
        ]
        licence = " ".join(
            text
            for key in ("License-Expression", "License")
            for text in package.metadata.get_all(key) or ()
        )
        texts = [Path(str(file.locate())).read_text("utf-8", "replace") for file in files]
        found[f"{package.name} {package.version}"] = "\n\n".join(texts) or licence
    for path in (
        Path(sysconfig.get_path("stdlib")) / "LICENSE.txt",
        Path(sys.base_prefix) / "LICENSE.txt",
    ):
        if path.exists():
            found[f"Python {platform.python_version()}"] = path.read_text("utf-8")
    if shutil.which("dpkg"):
        libraries = [
            f"*/{library.name}"
            for library in (BUNDLE / "_internal").glob("lib*.so*")
            if not library.is_symlink()
        ]
        owners = subprocess.run(
            ["dpkg", "-S", *libraries], capture_output=True, text=True, check=False
        ).stdout
        for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            if (path := Path("/usr/share/doc") / name / "copyright").exists():
                found[name] = path.read_text("utf-8", "replace")
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "Apache-2.0"):
        if (_SHARED_LICENCES / name).exists():
            found[f"The text of {name}"] = (_SHARED_LICENCES / name).read_text("utf-8")
    return found


def main() -> None:
    sys.path.insert(0, str(ROOT))
    from resources import VERSION

    write_icons()
    spec = ROOT / "packaging" / "sojourn.spec"
    subprocess.run(
        [sys.executable, "-P", "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", spec],
        cwd=ROOT,
        check=True,
    )
    sections = "".join(
        f"\n\n{'=' * 80}\n{title}\n{'=' * 80}\n\n{text}" for title, text in notices().items()
    )
    packed = BUNDLE.with_name("Sojourn.app") if sys.platform == "darwin" else BUNDLE
    papers = packed / "Contents" / "Resources" if sys.platform == "darwin" else packed
    (papers / "THIRD-PARTY-NOTICES.txt").write_text(_PREFACE + sections, "utf-8")
    shutil.copy(ROOT / "LICENSE", papers)
    if sys.platform == "linux":
        for file in (
            *(ROOT / "packaging" / "linux").iterdir(),
            ROOT / "resources" / "icons" / "sojourn.svg",
        ):
            shutil.copy(file, packed)
    name = f"sojourn-{VERSION}-{sys.platform}-{platform.machine().lower()}"
    kind = "zip" if sys.platform == "win32" else "gztar"
    print(shutil.make_archive(str(packed.with_name(name)), kind, packed.parent, packed.name))


if __name__ == "__main__":
    main()
