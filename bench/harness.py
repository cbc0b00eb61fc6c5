"""Runs ffmpeg for the benchmarks, and measures time, memory and picture quality."""

import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Sequence

import numpy as np
import numpy.typing as npt

ROOT = Path(__file__).resolve().parent.parent
FFMPEG = Path(os.environ.get("FF3D_BIN", ROOT / "build/bin"), "ffmpeg")
DATA = Path(os.environ.get("FF3D_DATA", ROOT.parent / "shared/data"))
_scratch = tempfile.TemporaryDirectory(prefix="ff3d-bench-")
SCRATCH = Path(_scratch.name)
EVEN_420 = "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0,format=yuv420p"

Argument = str | int | float | Path
Samples = npt.NDArray[np.float64]


def scenes() -> list[Path]:
    found = sorted(path.parent for path in DATA.glob("middlebury/*/view1.png"))
    if not found:
        sys.exit(f"no scenes in {DATA}/middlebury; set FF3D_DATA, as docs/performance.md describes")
    return found


def command(arguments: Iterable[Argument]) -> list[str]:
    return [str(FFMPEG), "-v", "error", "-nostdin", "-y", *map(str, arguments)]


def ffmpeg(*arguments: Argument) -> bytes:
    return subprocess.run(command(arguments), check=True, stdout=subprocess.PIPE).stdout


def inputs(*paths: Path) -> list[Argument]:
    return [word for path in paths for word in ("-i", str(path))]


def luma(sources: Sequence[Argument], graph: str = "null") -> Samples:
    """The luma of all frames, as the figures define it: cropped to even size, through yuv420p."""
    data = ffmpeg(*sources, "-lavfi", f"{graph},{EVEN_420},extractplanes=y", "-f", "rawvideo", "-")
    return np.frombuffer(data, np.uint8).astype(np.float64)


def disparity(sources: Sequence[Argument], graph: str) -> Samples:
    return np.frombuffer(ffmpeg(*sources, "-lavfi", f"{graph},mvdextract=part=disparity", "-f", "rawvideo", "-"), "<f4").astype(np.float64)


def psnr(first: Samples, second: Samples, peak: float = 255) -> float:
    return float(10 * np.log10(peak**2 / np.mean((first - second) ** 2)))


def mean(values: Iterable[float]) -> float:
    return float(np.mean(list(values)))


shortfalls: list[str] = []


def report(what: str, value: float, unit: str, goal: str = "") -> None:
    """`goal` starts with <= or >= and a number, if there is one. Any remark may follow."""
    line = f"  {what:<72} {value:9.2f} {unit:<4} {goal}"
    bound = re.match(r"\s*([<>])= (-?[\d.]+)", goal)
    if bound and not (value <= float(bound[2]) if bound[1] == "<" else value >= float(bound[2])):
        shortfalls.append(line)
        line += "  SHORT"
    print(line, flush=True)


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float


def cost(arguments: Sequence[Argument], runs: int = 3) -> Cost:
    """The best of several runs."""
    costs = []
    for _ in range(runs):
        start = time.perf_counter()
        # A child's peak memory starts at its parent's, so a small program must stand in between.
        with subprocess.Popen(["time", "-f", "%M", "-o", str(SCRATCH / "peak"), *command(arguments)]) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"failed: {command(arguments)}")
        costs.append(Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, int((SCRATCH / "peak").read_text()) / 1024))
    return Cost(min(c.cpu for c in costs), min(c.wall for c in costs), min(c.megabytes for c in costs))


def enlarged(picture: Path, size: str = "1920x1080") -> Path:
    """A view as yuv420p, or a Middlebury disparity map as grey, stored raw so that reading it costs nothing."""
    result = SCRATCH / f"{picture.parent.name}-{picture.stem}-{size}.nut"
    if not result.exists():
        is_map = picture.stem.startswith(("disp", "depth"))
        graph = f"scale={size}:flags=neighbor,format=gray" if is_map else f"scale={size},format=yuv420p"
        ffmpeg("-i", picture, "-vf", f"{graph},setsar=1", "-c:v", "rawvideo", result)
    return result


def graph_cost(stills: Sequence[Path], graph: str, frames: int, threads: int = 1, runs: int = 3) -> Cost:
    """Of a graph whose inputs each repeat one picture."""
    loops = "".join(f"[{i}]loop=-1:1,setpts=N[in{i}];" for i in range(len(stills)))
    labels = "".join(f"[in{i}]" for i in range(len(stills)))
    return cost(["-filter_complex_threads", threads, *inputs(*stills), "-lavfi", loops + labels + graph,
                 "-frames:v", frames, "-f", "null", "-"], runs)


def stage_cost(stills: Sequence[Path], before: str, stage: str, frames: int = 100, threads: int = 1) -> Cost:
    """What `stage` adds to `before`: time for one frame, with start-up subtracted, and memory."""
    def per_frame(graph: str) -> Cost:
        long, short = (graph_cost(stills, graph, count, threads) for count in (frames + 1, 1))
        return Cost((long.cpu - short.cpu) / frames, (long.wall - short.wall) / frames, long.megabytes)

    without, total = per_frame(before), per_frame(f"{before},{stage}")
    return Cost(total.cpu - without.cpu, total.wall - without.wall, total.megabytes - without.megabytes)


def time_unit() -> float:
    """u, in seconds."""
    return stage_cost([enlarged(scenes()[0] / "view1.png")], "null", "scale=1918:1080:flags=bicubic", 300).cpu
