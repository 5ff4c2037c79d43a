"""make install and make uninstall, from a fresh clone."""
import os
import re
import shlex
import shutil

import pytest
from PIL import Image
from support.server import base_environment
from support.wire import ROOT
from test_client_examples import output, shows_hello

# As GNU's libiconv, it has names of its own.
ICONV_H = """#include_next <iconv.h>
iconv_t libiconv_open(const char *, const char *);
#define iconv_open libiconv_open
"""
ICONV_C = """#include <iconv.h>
iconv_t libiconv_open(const char *to, const char *from) { return iconv_open(to, from); }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    if (ROOT / ".git").exists():
        output("git", "clone", "--quiet", ROOT, folder / "clone")
    else:
        shutil.copytree(ROOT, folder / "clone", ignore=shutil.ignore_patterns("build"))
    return folder


def make(folder, *arguments, **env):
    prefix = folder / "prefix"
    output("make", "-C", folder / "clone", f"-j{os.cpu_count()}", "CFLAGS=-O0", f"PREFIX={prefix}", f"LIBDIR={prefix}/lib64",
           f"SYSCONFDIR={prefix}/etc", *arguments, env=base_environment(folder) | env)


@pytest.fixture
def prefix(folder):
    """Staged and then moved, with the clone out of the way."""
    make(folder, "install", f"DESTDIR={folder}/stage")
    prefix = folder / "prefix"
    (folder / "stage" / prefix.relative_to("/")).rename(prefix)
    (folder / "clone").rename(folder / "away")
    yield prefix
    (folder / "away").rename(folder / "clone")
    shutil.rmtree(prefix)


def test_the_installed_examples_build_and_run(prefix, tmp_path):
    env = base_environment(tmp_path) | {"PKG_CONFIG_PATH": f"{prefix}/lib64/pkgconfig", "LD_LIBRARY_PATH": f"{prefix}/lib64"}
    examples = prefix / "share/doc/lamina/examples"
    shared = shlex.split(output("pkg-config", "--cflags", "--libs", "lamina", env=env))
    static = shlex.split(output("pkg-config", "--cflags", "--libs", "--static", "lamina", env=env).replace("-llamina", "-l:liblamina.a"))
    for compiler, flags in (["cc", "-std=c99"], shared), (["c++", "-x", "c++"], shared), (["cc"], static):
        output(*compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", examples / "hello.c", "-o", tmp_path / "hello", *flags, env=env)
        assert ("liblamina" in output("readelf", "-d", tmp_path / "hello")) == (flags is shared)
        output(prefix / "bin/lamina", "--size", "320x200", "--settle", "20ms", "--screenshot", tmp_path / "hello.png", "--", tmp_path / "hello", env=env)
        assert shows_hello(Image.open(tmp_path / "hello.png").convert("RGB"))
    cairo = shlex.split(output("pkg-config", "--cflags", "--libs", "cairo"))
    output("cc", "clock.c", "canvas.c", "-o", tmp_path / "clock", *shared, *cairo, "-lm", cwd=examples / "demos")
    assert "lamina-splash" in output(prefix / "bin/lamina-splash", "--version")


def test_every_link_of_the_installed_manual_leads_to_a_file(prefix):
    docs = prefix / "share/doc/lamina"
    links = {link for page in docs.glob("*.md") for link in re.findall(r"\]\(([^)#]+)", page.read_text())}
    assert "examples/hello.c" in links and [link for link in links if not (docs / link).exists()] == []


def test_uninstall_leaves_only_what_is_not_its_own(folder, tmp_path):
    make(folder, "install", f"DESTDIR={tmp_path}")
    vendors = tmp_path / folder.relative_to("/") / "prefix/lib64/lamina/vendor.so"
    vendors.touch()
    make(folder, "uninstall", f"DESTDIR={tmp_path}", "WITH_DRM=0", "WITH_X11=0")
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [vendors]
    assert list(tmp_path.rglob("lamina")) == [vendors.parent]


def test_iconv_may_be_a_library_of_its_own(folder, tmp_path):
    (tmp_path / "iconv.h").write_text(ICONV_H)
    output("cc", "-shared", "-fPIC", "-x", "c", "-", "-o", tmp_path / "libiconv.so", input=ICONV_C)
    parser = folder / "clone/compositor/config/parser.c"
    parser.touch()
    make(folder, "build/lamina", C_INCLUDE_PATH=str(tmp_path), LIBRARY_PATH=str(tmp_path))
    parser.touch()
    assert "libiconv.so" in output("readelf", "-d", folder / "clone/build/lamina")
