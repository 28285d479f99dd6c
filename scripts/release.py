"""Builds the release files into dist: a wheel for Linux, and a zip for Windows.

Runs on x86-64 Linux. It needs cargo, the packages in requirements-release.txt, and Debian's gcc-mingw-w64-x86-64-win32.

    python scripts/release.py [--only wheel|windows]
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import markdown

PROJECT = Path(__file__).resolve().parents[1]
DIST = PROJECT / "dist"
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")).absolute()
WINDOWS = "x86_64-pc-windows-gnu"
MINGW = "x86_64-w64-mingw32"
LINKER = f"{MINGW}-gcc-win32"


def run(*command: str | Path, cwd: Path = PROJECT, more: dict[str, str] | None = None) -> None:
    if subprocess.call(command, cwd=cwd, env={**os.environ, **(more or {})}) != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def build_wheel() -> None:
    """zig links against glibc 2.17, whatever this machine has."""
    options = ["--release", "--zig", "--compatibility", "manylinux2014", "--out", str(DIST)]
    # maturin looks for ziglang in the first Python on the PATH.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run(sys.executable, "-m", "maturin", "build", *options, more={"PATH": path})


def has_windows_library() -> bool:
    """Whether Rust's standard library for Windows is installed, or rustup can add it."""
    if shutil.which("rustup"):
        subprocess.run(["rustup", "target", "add", WINDOWS], capture_output=True, check=False)
    return Path(output_of("rustc", "--print", "target-libdir", "--target", WINDOWS).strip()).is_dir()


def unpack_debian_rust() -> dict[str, str]:
    """Debian's compiler comes with the library's source. Unpacks it beside the build, and returns its settings."""
    root = TARGET / "debian-rust"
    rustc, library = root / "usr/bin/rustc", root / "usr/lib/rustlib" / WINDOWS / "lib"
    settings = {"RUSTC": str(rustc), "RUSTC_BOOTSTRAP": "1", "LD_LIBRARY_PATH": str(root / "usr/lib/x86_64-linux-gnu")}
    if (library / "rsend.o").exists():
        return settings

    needed = output_of("apt-cache", "depends", "--recurse", "--important", "rustc-web")
    packages = re.findall(r"^(?:rustc-web|libstd-rust-web-\S+|libllvm\d+)$", needed, re.MULTILINE)
    library.mkdir(parents=True, exist_ok=True)
    run("apt-get", "download", "-qq", "rust-web-src", *packages, cwd=root)
    for package in root.glob("*.deb"):
        run("dpkg", "-x", package, root)
        package.unlink()
    for name in ("rsbegin", "rsend"):
        source = root / f"usr/lib/rustlib/src/rust/library/rtstartup/{name}.rs"
        run(rustc, "--emit=obj", "--target", WINDOWS, source, "-o", library / f"{name}.o", more=settings)
    return settings


def build_windows_program() -> Path:
    if not shutil.which(LINKER):
        sys.exit(f"{LINKER} is missing; install gcc-mingw-w64-x86-64-win32")
    settings = {"CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER": LINKER, "CC_x86_64_pc_windows_gnu": LINKER}
    command = ["cargo", "build", "--release", "--locked", "--target", WINDOWS]
    if has_windows_library():
        run(*command, more=settings)
    else:
        run(*command, "-Zbuild-std", more={**settings, **unpack_debian_rust()})
    stripped = TARGET / WINDOWS / "zakhireh.exe"
    run(f"{MINGW}-strip", "-o", stripped, TARGET / WINDOWS / "release/zakhireh.exe")
    return stripped


def build_zip() -> None:
    program = build_windows_program()
    version = tomllib.loads((PROJECT / "Cargo.toml").read_text(encoding="utf-8"))["package"]["version"]
    # The guide's links lead to the rest of the manual, and from there to the config.
    patterns = ("LICENSE", "README.md", "CHANGELOG.md", "data/sample-*", "data/*.toml", "docs/*", "config/*")
    path = DIST / f"zakhireh-{version}-windows-x86_64.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(program, "zakhireh.exe")
        for file in sorted({file for pattern in patterns for file in PROJECT.glob(pattern)}):
            archive.write(file, file.relative_to(PROJECT))
        archive.writestr("guide-fa.html", as_page((PROJECT / "docs/fa.md").read_text(encoding="utf-8")))
    print(f"Built {path}")


def as_page(guide: str) -> str:
    """Windows has no reader for Markdown, and Notepad sets Persian from left to right."""
    text = re.sub(r"^</?div.*>$", "", guide, flags=re.MULTILINE)
    body = markdown.markdown(re.sub(r"\]\((?!http|#)", "](docs/", text), extensions=["fenced_code", "tables"])
    style = """
        body { font: 16px/1.9 "Segoe UI", Tahoma, sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em; }
        pre, code { direction: ltr; unicode-bidi: isolate; text-align: left; background: #eef4f7; }
        pre { padding: 0.6em; white-space: pre-wrap; }
        table { border-collapse: collapse; } td, th { border: 1px solid #ccd3d9; padding: 0.2em 0.6em; }"""
    head = f'<meta charset="utf-8"><title>راهنمای ذخیره</title><style>{style}</style>'
    return f'<!doctype html><html lang="fa" dir="rtl"><head>{head}</head><body>{body}</body></html>'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", choices=["wheel", "windows"])
    only = parser.parse_args().only
    DIST.mkdir(exist_ok=True)
    if only != "windows":
        build_wheel()
    if only != "wheel":
        build_zip()


if __name__ == "__main__":
    main()
