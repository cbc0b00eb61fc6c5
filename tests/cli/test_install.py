"""The package, an installed prefix, the C example, and other people's FFmpeg trees."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from tools import BIN, ROOT, brightness_model, hashes, picture, run

pytestmark = pytest.mark.skipif(BIN != ROOT / "build/bin", reason="the scripts would build the default programs over these")
MAIN_JOB = ("-lavfi", "mvdsrc=s=96x54:d=0.2,dibr=pos=0.5")


def shell(*command, check=True, **options):
    result = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert (result.returncode == 0) == check, result.stdout[-3000:]
    return result.stdout


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    if not shutil.which("dpkg-deb"):
        pytest.skip("this is not Debian")
    path, folder = Path(shell(ROOT / "scripts/package").split("install ")[-1].strip()), tmp_path_factory.mktemp("package")
    shell("dpkg", "-x", path, folder)
    return path, folder / "opt/ff3d"


def test_the_package_stands_alone(package):
    path, prefix = package
    version = re.fullmatch(r"ff3d_([\d.]+)_\w+\.deb", path.name)[1]
    assert all(name in shell("dpkg-deb", "-f", path, "Depends") for name in ("libx264", "libhwy", "libopenjp2", "libsdl2", "parallel"))
    assert all(re.match(r"\./(opt/(ff3d/.*)?)?$", line.split()[5]) for line in shell("dpkg-deb", "-c", path).splitlines())
    assert f"ff3d-{version}" in shell(prefix / "bin/ffmpeg", "-version").splitlines()[0]
    assert hashes(*MAIN_JOB, program=prefix / "bin/ffmpeg") == hashes(*MAIN_JOB)
    assert str(ROOT) not in "".join(file.read_text() for file in prefix.glob("lib/pkgconfig/*")) + shell("ldd", prefix / "bin/ffmpeg")


def test_the_package_brings_onnx_runtime(package):
    job = ("-lavfi", f"testsrc2=s=96x54:d=0.08,depthest=model={brightness_model('m.onnx')}:side=56,dibr=pos=1")
    assert hashes(*job, program=package[1] / "bin/ffmpeg", env={"FF3D_MODELS": "."}) == hashes(*job)
    assert str(package[1]) in shell(package[1] / "bin/ff3d-model", env={**os.environ, "FF3D_MODELS": "."})


def test_the_c_example(package):
    flags = shell("pkg-config", "--cflags", "--libs", "libavformat", env={**os.environ, "PKG_CONFIG_PATH": str(package[1] / "lib/pkgconfig")}).split()
    shell("cc", "-Wall", "-Wextra", "-Werror", package[1] / "share/doc/ff3d/examples/read_mvd.c", "-o", "read_mvd", *flags)
    steps = "mvdsrc=s=64x50:d=0.08:scene=steps,format=yuv420p"
    run("-lavfi", steps, "-lossless", 1, "steps.mvd")
    samples = [int(picture(f"{steps},mvdextract=view={view}", pix_fmt="luma")[25, 32]) for view in (0, 1)]
    expected = [f"pts {pts} view {view} at {view}: sample {samples[view]}, disparity 4.00" for pts in (0, 40) for view in (0, 1)]
    assert shell("./read_mvd", "steps.mvd").splitlines() == expected


def stock_tree():
    shell("bash", "-c", 'source "$0/scripts/lib/common.sh"; source "$root/scripts/lib/ffmpeg-source.sh"; unpack_ffmpeg tree "$build"', ROOT)
    return Path("tree")


def state(tree):
    return {path: path.read_bytes() for path in tree.rglob("*") if path.is_file()}


@pytest.mark.parametrize("file, text, words", [("RELEASE", "8.0\n", "the source is 8.0"), ("libavutil/frame.h", "other\n", "differs from FFmpeg")])
def test_a_tree_that_cannot_take_it_is_left_alone(file, text, words):
    tree = stock_tree()
    (tree / file).write_text(text)
    before = state(tree)
    assert words in shell(ROOT / "scripts/add-to-ffmpeg", tree, check=False) and state(tree) == before


def test_own_tree_shared_and_without_the_flag():
    """The main build is the static one. These are cut down, to be quick."""
    tree = stock_tree().resolve()
    shell(ROOT / "scripts/add-to-ffmpeg", tree)
    once = state(tree)
    shell(ROOT / "scripts/add-to-ffmpeg", tree)
    assert state(tree) == once
    cache = "ccache " * bool(shutil.which("ccache"))
    small = ["--disable-everything", "--disable-autodetect", "--disable-doc", "--disable-debug", "--disable-asm", "--disable-ffprobe", "--optflags=-O1",
             f"--cc={cache}gcc", f"--cxx={cache}g++", "--enable-demuxer=image2", "--enable-muxer=image2,framemd5", "--enable-encoder=rawvideo",
             "--enable-protocol=file,pipe,fd"]
    ours = ["--enable-libff3d", "--enable-shared", "--enable-filter=mvdsrc,dibr,scale", "--enable-encoder=jpeg3d", "--enable-decoder=jpeg3d"]
    for name, options in (("stock", []), ("shared", ours)):
        Path(name).mkdir()
        shell("../tree/configure", *small, *options, cwd=name)
        shell("make", f"-j{os.cpu_count()}", "ffmpeg", cwd=name, env={**os.environ, "CCACHE_BASEDIR": str(Path.cwd()), "CCACHE_NOHASHDIR": "1"})
    assert b"ff3d" not in Path("stock/ffmpeg").read_bytes()
    libraries = {**os.environ, "LD_LIBRARY_PATH": ":".join(map(str, Path("shared").resolve().glob("lib*")))}
    shell("shared/ffmpeg", "-lavfi", "mvdsrc=s=96x54,scale=out_range=pc", "-frames:v", 1, "-c:v", "jpeg3d", "photo.jpg", env=libraries)
    made = shell("shared/ffmpeg", "-v", "error", "-i", "photo.jpg", "-vf", "dibr=pos=0.5", "-f", "framemd5", "-", env=libraries)
    assert hashes("-i", "photo.jpg", "-vf", "dibr=pos=0.5")[0] in made and "libavfilter.so" in shell("ldd", "shared/ffmpeg", env=libraries)


def test_what_an_editor_needs_is_built_in():
    if os.environ.get("FF3D_LEAN", "0") != "0":
        pytest.skip("this is the lean build")
    hdr = "testsrc2=s=128x72:d=0.12,format=yuv420p10,setparams=color_trc=smpte2084:color_primaries=bt2020:colorspace=bt2020nc"
    graph = f"{hdr},zscale=t=linear,format=gbrpf32,tonemap=hable,zscale=t=709:p=709:m=709,format=yuv420p,drawtext=text=A;sine=d=0.12"
    for name, video, sound in (("vp9.webm", "libvpx-vp9", "libopus"), ("av1.mkv", "libsvtav1", "libmp3lame"), ("hevc.mp4", "libx265", "aac")):
        run("-lavfi", graph, "-c:v", video, "-c:a", sound, name)
        assert len(hashes("-i", name, "-an")) == 3
