"""mvhevc against two streams from libx265, and a phone's portrait to a quilt."""

from pathlib import Path

import numpy as np
from harness import DATA, SCRATCH, Argument, cost, ffmpeg, inputs, luma, psnr, report
from rate_distortion import bd_rate

STREET = DATA / "video/street_mvhevc.mov"
SIDES = ("left", "right")
LEVELS = (20, 25, 30, 35)


def street(size: str, frames: int) -> list[Path]:
    eyes = [SCRATCH / f"street-{side}-{size}-{frames}.y4m" for side in SIDES]
    for side, path in zip(SIDES, eyes):
        ffmpeg("-i", STREET, "-map", f"0:v:vpos:{side}", "-s", size, "-frames:v", frames, path)
    return eyes


def tartanair() -> list[Path]:
    eyes = [SCRATCH / f"tartanair-{side}.y4m" for side in SIDES]
    for side, path in zip(SIDES, eyes):
        ffmpeg("-i", DATA / f"tartanair/{side}_%02d.png", "-pix_fmt", "yuv420p", path)
    return eyes


def together(eyes: list[Path], *rate: Argument) -> list[Argument]:
    return [*inputs(*eyes), "-lavfi", "mvdmerge=in=vv", "-c:v", "mvhevc", *rate, SCRATCH / "pair.mov"]


def apart(eyes: list[Path], *rate: Argument) -> list[Argument]:
    return [*inputs(*eyes), "-map", 0, "-map", 1, "-c:v", "libx265", "-x265-params", "open-gop=0:info=0:log-level=error", *rate, SCRATCH / "pair.mov"]


def coded(eyes: list[Path], streams: list[str]) -> tuple[int, list[float]]:
    """The last file's bytes, and the PSNR of each eye."""
    file = SCRATCH / "pair.mov"
    return file.stat().st_size, [psnr(luma(inputs(file), f"[0:v:{stream}]null"), luma(inputs(eye))) for stream, eye in zip(streams, eyes)]


def coding() -> None:
    for name, eyes in (("the street", street("960x540", 60)), ("tartanair", tartanair())):
        ours, anchor, gaps = [], [], []
        for level in LEVELS:
            ffmpeg(*together(eyes, "-crf", level))
            size, scores = coded(eyes, [f"vpos:{side}" for side in SIDES])
            ours.append((size, min(scores)))
            gaps.append(abs(scores[0] - scores[1]))
            ffmpeg(*apart(eyes, "-crf", level))
            size, scores = coded(eyes, ["0", "1"])
            anchor.append((size, min(scores)))
        report(f"{name}: BD-rate of the worse eye against two streams", bd_rate(np.array(anchor), np.array(ours)), "%", "<= 0")
        report("  the widest gap between the eyes", max(gaps), "dB", "<= 0.5")


def rate() -> None:
    frames, seconds = 210, 3.5
    eyes = street("960x540", frames)
    for megabits in (0.5, 2, 8):
        ffmpeg(*together(eyes, "-b:v", f"{megabits}M"))
        report(f"-b:v {megabits}M is missed by", abs((SCRATCH / "pair.mov").stat().st_size * 8 / seconds / megabits / 1e4 - 100), "%", "<= 10")


def speed() -> None:
    eyes = street("1920x1080", 40)
    ours, anchor = cost(together(eyes), 2), cost(apart(eyes), 2)
    report("1080p: time against two streams", ours.wall / anchor.wall, "x", "<= 1.1")
    report("  CPU time", ours.cpu / anchor.cpu, "x")


def portrait() -> None:
    for name in ("apple_depth.jpg", "apple_pug.heic"):
        spent = cost(["-f", "photo3d", "-i", DATA / "phone" / name, "-vf", "rayprefilter=display=go:layout=quilt:span=auto:converge=auto", "-update",
                      1, SCRATCH / "quilt.png"])
        report(f"{name} to a quilt as PNG", spent.wall, "s", "<= 3")
        report("  memory", spent.megabytes, "MB", "<= 600")


SECTIONS = {"coding": coding, "rate": rate, "speed": speed, "portrait": portrait}
