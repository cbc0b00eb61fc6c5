"""The modes of the mvd codec against simulcast by plain libx264."""

import re
import subprocess
from pathlib import Path
from typing import Sequence

from harness import DATA, EVEN_420, FFMPEG, SCRATCH, Argument, cost, ffmpeg, inputs, mean, report, scenes, time_unit
from rate_distortion import Clip, Curve, anchor, bd_rate, ours, plot

FRAMES = 60
GLOBAL_MODES = {"full": ["-mode", "global"], "holes": ["-mode", "global", "-residual", "holes"]}
INTERVIEW = {"interview": ["-mode", "interview"]}
MAP = "mvdextract=part=depth,format=gray"
FILLED = f"mvdmerge=dmin=0:dmax=63.75:invalid=0,dibr=views=1:sharpen=0:widen=0,{MAP}"
# 6% in 60 frames, into 640x512.
ZOOM = f"loop={FRAMES - 1}:1,scale=2560:2048:flags={{flags}},zoompan=z=1+on/1000:x=iw/2-iw/zoom/2:y=ih/2-ih/zoom/2:d=1:s=640x512"


def raw(name: str, sources: Sequence[Argument], graph: str) -> Path:
    path = SCRATCH / f"{name}.nut"
    if not path.exists():
        ffmpeg(*sources, "-lavfi", f"{graph},setsar=1", "-c:v", "rawvideo", path)
    return path


def still(scene: Path) -> Clip:
    views = [raw(f"{scene.name}-view{n}", inputs(scene / f"view{n}.png"), EVEN_420) for n in range(1, 6)]
    even_map = f"{FILLED},{EVEN_420.replace('yuv420p', 'gray')}"
    maps = [raw(f"{scene.name}-disp{n}", inputs(scene / f"view{n}.png", scene / f"disp{n}.png"), even_map) for n in (1, 5)]
    return Clip(scene.name, "vdvvd", [views[0], maps[0], views[2], views[4], maps[1]], "dmin=0:dmax=63.75", views)


def zoomed(scene: Path) -> Clip:
    source = still(scene)
    width = int(re.findall(rb"dimensions 0: (\d+)", ffmpeg("-i", source.truth[0], "-f", "framecrc", "-"))[0])
    views = [raw(f"zoom-{view.stem}", inputs(view), ZOOM.format(flags="bicubic")) for view in source.truth]
    maps = [raw(f"zoom-{part.stem}", inputs(part), ZOOM.format(flags="neighbor") + ",format=gray") for part in (source.parts[1], source.parts[4])]
    return Clip(scene.name, "vdvvd", [views[0], maps[0], views[2], views[4], maps[1]], f"dmin=0:dmax={63.75 * 640 / width}*(1+n/1000)", views)


def synthetic() -> Clip:
    source = f"mvdsrc=noise=2:d={FRAMES / 25}"
    views = [raw(f"src-view{n}", [], f"{source}:pos={n / 2},format=yuv420p") for n in range(5)]
    parts = [part for n in range(3) for part in (views[2 * n], raw(f"src-depth{n}", [], f"{source}:pos={n},{MAP}"))]
    return Clip("mvdsrc", "vdvdvd", parts, "dmin=-w/64:dmax=w/32", views)


def street() -> Clip:
    pair = "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv"
    estimated = SCRATCH / "street.mvd"
    ffmpeg("-i", DATA / "video/street_mvhevc.mov", "-lavfi", f"{pair},scale=960:540,depthest=dmin=-16:dmax=32",
           "-frames:v", FRAMES, "-lossless", 1, "-preset", "ultrafast", estimated)
    parts = [raw(f"street-{n}{part}", inputs(estimated), f"mvdextract=view={n}{part}") for n in (0, 1) for part in ("", ":part=depth,format=gray")]
    return Clip("street", "vdvd", parts, "dmin=-16:dmax=32", parts[::2])


def display_views(scene: Path, amount: int = 1, frames: int = FRAMES) -> Clip:
    source = zoomed(scene)
    row = raw(f"row-{scene.name}-{amount}", inputs(*source.parts), f"{source.merge},rayprefilter=views=8:size=640x384:converge=auto:amount={amount}:layout=tb")
    views = [raw(f"{row.stem}-{frames}-{n}", inputs(row), f"trim=end_frame={frames},crop=640:384:0:{384 * n}") for n in range(8)]
    return Clip(scene.name, "v" * 8, views, "dmin=0:dmax=0", views)


def compare(title: str, clips: list[Clip], modes: dict[str, list[str]], goals: dict[str, str]) -> dict[str, list[Curve]]:
    curves = {"simulcast by libx264": [anchor(clip) for clip in clips]}
    for label, options in modes.items():
        curves[label] = [ours(clip, *options) for clip in clips]
        rates = [bd_rate(reference, tested) for reference, tested in zip(curves["simulcast by libx264"], curves[label])]
        report(f"BD-rate, {title}: {label}", mean(rates), "%", goals.get(label, "") + (f" (worst {max(rates):.1f})" if len(rates) > 1 else ""))
    return curves


def rates() -> None:
    moving = {**GLOBAL_MODES, "simulcast": ["-mode", "simulcast"]}
    panels = {
        "the ten scenes": compare("the ten scenes", [still(scene) for scene in scenes()], moving, {"full": "<= -35", "holes": "<= -25"}),
        "three scenes, slow zoom": compare("slow zoom", [zoomed(scene) for scene in scenes()[1::3]], GLOBAL_MODES, {"full": "<= -30"}),
        "8 prefiltered views": compare("8 prefiltered views", [display_views(scene) for scene in scenes()[1::3]], INTERVIEW, {"interview": "<= -22"}),
    }
    compare("8 prefiltered views, first picture", [display_views(scene, frames=1) for scene in scenes()[1::3]], INTERVIEW, {})
    compare("mvdsrc with noise", [synthetic()], GLOBAL_MODES, {"full": "<= -30"})
    compare("the street pair", [street()], moving, {})
    plot("coding", panels)
    unfiltered = [ours(display_views(scene, 0), "-mode", "interview") for scene in scenes()[1::3]]
    ratios = (mean(filtered[:, 0] / plain[:, 0]) for filtered, plain in zip(panels["8 prefiltered views"]["interview"], unfiltered))
    report("interview bytes, prefiltered against unfiltered, at the same quantiser", mean(ratios), "x")


def track_rates() -> None:
    for qp in (26, 32, 38, 41, 44, 50):
        command = [str(FFMPEG), "-y", "-lavfi", "mvdsrc=s=1280x960:r=30:views=3:d=2", *GLOBAL_MODES["holes"], "-qp", str(qp), str(SCRATCH / "nict.mvd")]
        sizes = re.findall(r": (\d+) bytes", subprocess.run(command, check=True, capture_output=True, text=True).stderr)
        print(f"  QP {qp}: base, depth, residual {[round(int(size) * 8 / 2000) for size in sizes]} kbit/s")


def speed() -> None:
    u = time_unit()
    source = ["-lavfi", "mvdsrc=s=1920x1080:views=3,trim=end_frame=15,loop=1:15", "-threads", "1"]
    simulcast = cost([*source, "-mode", "simulcast", SCRATCH / "speed.mvd"], 1).cpu
    for label, options in GLOBAL_MODES.items():
        report(f"encoding three 1080p views, {label} against simulcast", cost([*source, *options, SCRATCH / "speed.mvd"], 1).cpu / simulcast, "x", "<= 1.5")
        decoding: list[Argument] = ["-threads", 1, "-stream_loop", 2, "-i", SCRATCH / "speed.mvd", "-map", 0, "-f", "null", "-"]
        whole, tracks = cost(decoding).cpu, cost(["-f", "matroska", *decoding]).cpu
        report("  decoding, beyond its H.264 tracks", (whole - tracks) / 90 / u, "u", "<= 12")


SECTIONS = {"rates": rates, "tracks": track_rates, "speed": speed}
