"""Codes a clip with the mvd encoder and with plain libx264, and compares the curves."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
from harness import ROOT, SCRATCH, Argument, Samples, ffmpeg, inputs, psnr

LEVELS = {"-qp": (30, 35, 40, 45), "-crf": (23, 28, 33, 38)}
# What ff3d gives its tracks, for a view and for a map. The anchor takes whichever pair serves it best.
TUNINGS = [("", "psy=0:aq-mode=0:deblock=3"), ("ipratio=2.2:pbratio=1.8", "psy=0:aq-mode=0:deblock=3:ipratio=3"), ("ipratio=1.8:deblock=-1", "")]
CONTAINER_BYTES = 1500
Curve = Samples  # a row of bytes and PSNR for each quantiser


@dataclass
class Clip:
    """Raw files of the parts, in the order of `layout`, and of the true pictures at evenly spaced positions."""
    name: str
    layout: str
    parts: list[Path]
    disparity_range: str
    truth: list[Path]
    # Real stereo is scored by the worse eye, with x264's own tuning, against an anchor that has no depth.
    is_stereo: bool = False

    @property
    def tuning(self) -> list[Argument]:
        return ["-threads", 1, *([] if self.is_stereo else ["-tune", "psnr"])]

    @property
    def merge(self) -> str:
        return f"mvdmerge=in={self.layout}:{self.disparity_range}"

    def score(self, sources: Sequence[Argument], graph: str) -> float:
        count = len(self.truth)
        made = ffmpeg(*sources, "-lavfi", f"{graph},dibr=views={count}:layout=tb,extractplanes=y", "-fps_mode", "passthrough", "-f", "rawvideo", "-")
        true = np.load(self.true_luma())
        views = np.frombuffer(made, np.uint8).reshape(true.shape)
        scores = [psnr(views[:, index].astype(np.float64), true[:, index]) for index in range(count)]
        return min(scores) if self.is_stereo else float(np.mean(scores))

    def true_luma(self) -> Path:
        path = self.truth[0].with_suffix(".npy")
        if not path.exists():
            frames = ffmpeg("-i", self.truth[0], "-f", "framecrc", "-").count(b"\n0,")
            views = [np.frombuffer(ffmpeg("-i", view, "-vf", "extractplanes=y", "-f", "rawvideo", "-"), np.uint8).reshape(frames, -1) for view in self.truth]
            np.save(path, np.stack(views, 1))
        return path


def curve(clip: Clip, control: str, point: Callable[[int], tuple[int, float]]) -> Curve:
    clip.true_luma()
    with ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(point, LEVELS[control])), np.float64)


def anchor(clip: Clip, control: str, tunings: Sequence[tuple[str, str]]) -> Curve:
    """Each view, and each map six steps coarser, in a stream of its own, without x264's record of its settings."""
    parts = [(kind, part) for kind, part in zip(clip.layout, clip.parts) if kind == "v" or not clip.is_stereo]

    def point(level: int, tuning: tuple[str, str]) -> tuple[int, float]:
        streams = [SCRATCH / f"anchor-{level}-{index}.h264" for index in range(len(parts))]
        for (kind, part), stream in zip(parts, streams):
            ffmpeg("-i", part, "-c:v", "libx264", *clip.tuning, control, level + 6 * (kind == "d"), "-x264-params", tuning[kind == "d"],
                   *(["-color_range", "pc"] if kind == "d" else []), "-bsf:v", "filter_units=remove_types=6", stream)
        merge = "mvdmerge=in=vv" if clip.is_stereo else clip.merge
        return sum(stream.stat().st_size for stream in streams) + CONTAINER_BYTES, clip.score(inputs(*streams), merge)

    curves = [curve(clip, control, partial(point, tuning=tuning)) for tuning in tunings]
    return min(curves, key=lambda tuned: bd_rate(curves[0], tuned))


def ours(clip: Clip, control: str, *options: Argument) -> Curve:
    def point(level: int) -> tuple[int, float]:
        path = SCRATCH / f"ours-{level}.mvd"
        ffmpeg(*inputs(*clip.parts), "-lavfi", clip.merge, *clip.tuning, control, level, *options, path)
        return path.stat().st_size, clip.score(inputs(path), "null")
    return curve(clip, control, point)


def bd_rate(reference: Curve, tested: Curve) -> float:
    """In percent: the mean difference of cubic fits to log bytes, over the PSNR that both reach."""
    shared = np.linspace(max(reference[:, 1].min(), tested[:, 1].min()), min(reference[:, 1].max(), tested[:, 1].max()), 100)
    logs = [np.polyval(np.polyfit(points[:, 1], np.log(points[:, 0]), 3), shared) for points in (reference, tested)]
    return float(100 * (np.exp(np.mean(logs[1] - logs[0])) - 1))


def plot(name: str, panels: dict[str, dict[str, list[Curve]]]) -> None:
    """Writes build/NAME.png, with the mean curve of each kind."""
    import matplotlib.pyplot as plt  # type: ignore[import]
    figure, axes = plt.subplots(1, len(panels), figsize=(4 * len(panels), 3.4), squeeze=False, layout="tight")
    for axis, (title, kinds) in zip(axes[0], panels.items()):
        for label, curves in kinds.items():
            points = np.mean(curves, 0)
            axis.plot(points[:, 0] / 1000, points[:, 1], "o-", label=label)
        axis.set(title=title, xlabel="kB", ylabel="PSNR, dB")
        axis.legend()
        axis.grid(alpha=0.3)
    figure.savefig(ROOT / "build" / f"{name}.png", dpi=80)
