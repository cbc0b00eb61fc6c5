"""Runs the built programs, and turns their output into arrays."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("FF3D_BIN", ROOT / "build/bin"))
DATA = Path(os.environ.get("FF3D_DATA", ROOT.parent / "shared/data"))
STOCK_FFMPEG = "/usr/bin/ffmpeg" if Path("/usr/bin/ffmpeg").exists() else shutil.which("ffmpeg")
HEADLESS = {**os.environ, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}

STANDIN = DATA / "models/standin.onnx"
DEFAULT_MODEL = Path(os.environ.get("FF3D_MODELS") or Path.home() / ".cache/ff3d", "depth-anything-v2-small.onnx")
sys.path.append(str(ROOT / "bench"))  # for onnx_files

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real test data is absent")


def run(*arguments, program=BIN / "ffmpeg", level="warning", stdin=b"", check=True, env={}):
    command = [str(program), "-hide_banner", "-v", level, *map(str, arguments)]
    if Path(program).name == "ffmpeg":
        command.insert(1, "-y")
    result = subprocess.run(command, input=stdin, capture_output=True, timeout=600, env={**HEADLESS, **env})
    result.log = result.stderr.decode(errors="replace")
    assert result.returncode == 0 or not check, f"{command}\n{result.log}"
    assert result.returncode >= 0, f"{command} died of signal {-result.returncode}"
    return result


def inputs(*sources):
    """A Path is a file, and a string a graph of sources."""
    return [word for source in sources for word in (("-i", source) if isinstance(source, Path) else ("-f", "lavfi", "-i", source))]


def refusal(graph, *sources, output=("-f", "null", "-")):
    """The log of a command that must fail."""
    result = run(*inputs(*sources), "-lavfi", graph, "-frames:v", 2, *output, check=False)
    assert result.returncode != 0, f"{graph} was accepted"
    return result.log


LAYOUTS = {"gray": ("u1", ()), "gray16le": ("<u2", ()), "grayf32le": ("<f4", ()), "rgb24": ("u1", (3,))}


def pictures(graph, *sources, pix_fmt="gray", frames=1, before=()):
    """Frames as [frame, y, x] or [frame, y, x, channel]. pix_fmt="luma" is the Y of yuv420p."""
    if pix_fmt == "luma":
        graph, pix_fmt = graph + ",format=yuv420p,extractplanes=y", "gray"
    result = run(*before, *inputs(*sources), "-lavfi", graph, "-frames:v", frames, "-fps_mode", "passthrough",
                 "-pix_fmt", pix_fmt, "-f", "rawvideo", "-", level="info")
    width, height = map(int, re.search(r"Output #0.*?, (\d+)x(\d+)", result.log, re.S).groups())
    kind, channels = LAYOUTS[pix_fmt]
    return np.frombuffer(result.stdout, kind).reshape(-1, height, width, *channels).astype(np.float64)


def picture(graph, *sources, **options):
    return pictures(graph, *sources, **options)[0]


def hashes(*arguments, **options):
    """One checksum for each frame, in its own pixel format."""
    lines = run(*arguments, "-fps_mode", "passthrough", "-f", "framemd5", "-", **options).stdout.decode().splitlines()
    return [line.split(",")[5].strip() for line in lines if not line.startswith("#")]


def probe(source, *arguments):
    return json.loads(run(*inputs(source), "-of", "json", *arguments, program=BIN / "ffprobe").stdout)


def first_frame(source):
    return probe(source, "-show_frames", "-select_streams", "v:0", "-read_intervals", "%+#4")["frames"][0]


def side_data_names(frame):
    return [entry["side_data_type"] for entry in frame.get("side_data_list", [])]


def save(path, array):
    """Writes [y, x] or [y, x, 3] of uint8, or [y, x] of uint16 or float32, as a picture."""
    pix_fmt = "rgb24" if array.ndim == 3 else {1: "gray", 2: "gray16le", 4: "grayf32le"}[array.itemsize]
    run("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", f"{array.shape[1]}x{array.shape[0]}", "-i", "-", "-update", 1, path,
        stdin=array.tobytes())
    return Path(path)


def noise(*shape, seed=1):
    return np.random.default_rng(seed).integers(0, 256, shape, dtype=np.uint8)


def psnr(first, second, peak=255):
    assert first.shape == second.shape
    return 10 * np.log10(peak**2 / max(np.mean((first - second) ** 2), 1e-12))


def shift_between(first, second, limit=40):
    """The whole columns by which `first` must move right to match `second`."""
    inner = slice(limit, -limit)
    return min(range(-limit, limit + 1), key=lambda shift: np.abs(np.roll(first, shift, 1) - second)[:, inner].sum())


def scenes():
    return sorted(path.parent for path in DATA.glob("middlebury/*/view1.png"))


def parts(scene, *names):
    return [DATA / "middlebury" / scene / f"{name}.png" for name in names]


STREET = DATA / "video/street_mvhevc.mov"
STREET_PAIR = "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv"


def disparities(graph, *sources, view=-1, frames=1):
    return pictures(f"{graph},mvdextract=view={view}:part=disparity", *sources, pix_fmt="grayf32le", frames=frames)


def brightness_model(path, **options):
    """A tiny model for which brighter is nearer."""
    from onnx_files import node, write_model
    return write_model(Path(path), [node("ReduceMean", ["picture"], "depth", axes=[1], keepdims=0)], **options)
