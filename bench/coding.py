"""The modes of the mvd codec against simulcast by plain libx264."""

import re
import subprocess
from pathlib import Path
from typing import Sequence

from harness import DATA, EVEN_420, FFMPEG, SCRATCH, Argument, cost, ffmpeg, inputs, luma, mean, psnr, report, scenes, time_unit
from rate_distortion import LEVELS, TUNINGS, Clip, Curve, anchor, bd_rate, ours, plot

FRAMES = 60
GLOBAL_MODES = {"full": ["-mode", "global"], "holes": ["-mode", "global", "-residual", "holes"]}
DEFAULT: dict[str, list[str]] = {"default": []}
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


def estimated_street(frames: int, estimate: str = "depthest") -> Path:
    path = SCRATCH / f"street-{frames}-{len(estimate)}.mvd"
    if not path.exists():
        ffmpeg("-i", DATA / "video/street_mvhevc.mov", "-lavfi", f"[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv,scale=960:540,{estimate}",
               "-frames:v", frames, "-lossless", 1, "-preset", "ultrafast", path)
    return path


def street() -> Clip:
    estimated = estimated_street(FRAMES, "depthest=dmin=-16:dmax=32")
    parts = [raw(f"street-{n}{part}", inputs(estimated), f"mvdextract=view={n}{part}") for n in (0, 1) for part in ("", ":part=depth,format=gray")]
    return Clip("street", "vdvd", parts, "dmin=-16:dmax=32", parts[::2], True)


def tartanair() -> Clip:
    """Ten rendered frames under a moving camera, with estimated depth."""
    eyes = inputs(*(DATA / f"tartanair/{eye}_%02d.png" for eye in ("left", "right")))
    parts = [raw(f"tartan-{n}{part}", eyes, f"[0]format=yuv420p[l];[1]format=yuv420p[r];[l][r]mvdmerge=in=vv,depthest=dmin=0:dmax=64,mvdextract=view={n}{part}")
             for n in (0, 1) for part in ("", ":part=depth,format=gray")]
    return Clip("tartanair", "vdvd", parts, "dmin=0:dmax=64", parts[::2], True)


def display_views(scene: Path, amount: int = 1, frames: int = FRAMES) -> Clip:
    source = zoomed(scene)
    row = raw(f"row-{scene.name}-{amount}", inputs(*source.parts), f"{source.merge},rayprefilter=views=8:size=640x384:converge=auto:amount={amount}:layout=tb")
    views = [raw(f"{row.stem}-{frames}-{n}", inputs(row), f"trim=end_frame={frames},crop=640:384:0:{384 * n}") for n in range(8)]
    return Clip(scene.name, "v" * 8, views, "dmin=0:dmax=0", views)


def compare(title: str, clips: list[Clip], modes: dict[str, list[str]], goals: dict[str, str], control: str = "-qp") -> dict[str, list[Curve]]:
    tunings = TUNINGS[::2] if "interview" in modes else TUNINGS[:2]
    curves = {"simulcast by libx264": [anchor(clip, control, tunings) for clip in clips]}
    for label, options in modes.items():
        curves[label] = [ours(clip, control, *options) for clip in clips]
        rates = [bd_rate(reference, tested) for reference, tested in zip(curves["simulcast by libx264"], curves[label])]
        worst = f" (worst {max(rates):.1f})" if len(rates) > 1 else ""
        report(f"BD-rate, {title}, {control}: {label}", mean(rates), "%", goals.get(label, "") + worst)
    return curves


def stereo() -> None:
    for clip in (street(), tartanair()):
        for control in LEVELS:
            compare(f"{clip.name} by the worse eye", [clip], {**DEFAULT, "full": GLOBAL_MODES["full"]}, {"default": "<= 10"}, control)
    source, sizes = estimated_street(48), []
    for graph in ("dibr=views=2:depth=0", "null"):
        ffmpeg("-i", source, "-vf", graph, "-crf", 23, SCRATCH / "pair.mvd")
        sizes.append((SCRATCH / "pair.mvd").stat().st_size)
    left, right, middle = (psnr(luma(inputs(SCRATCH / "pair.mvd"), view), luma(inputs(source), view)) for view in ("null", "mvdextract=view=1", "dibr=pos=0.5"))
    report("the street pair at -crf 23: bytes that depth adds", 100 * (sizes[1] / sizes[0] - 1), "%", "<= 10")
    report("  the middle view against the uncoded scene's", middle, "dB", ">= 38.7")
    report("  the right eye below the left", left - right, "dB", "<= 1")


def stills() -> None:
    for control in LEVELS:
        compare("the ten scenes", [still(scene) for scene in scenes()], {**DEFAULT, **GLOBAL_MODES}, {"full": "<= -35"}, control)


def zoom() -> None:
    panels = {f"three scenes under a slow zoom, {control}": compare("slow zoom", [zoomed(scene) for scene in scenes()[1::3]], {**DEFAULT, **GLOBAL_MODES},
                                                                    {"full": "<= -20", "holes": "<= -20"}, control) for control in LEVELS}
    plot("coding", panels)
    compare("mvdsrc with noise", [synthetic()], GLOBAL_MODES, {})


def many_views() -> None:
    for frames in (1, FRAMES):
        for control in LEVELS:
            compare(f"8 prefiltered views, {frames} frames", [display_views(scene, frames=frames) for scene in scenes()[1::3]], {**DEFAULT, **INTERVIEW},
                    {"interview": "<= -22"}, control)


def track_rates() -> None:
    for qp in (26, 32, 38, 41, 44, 50):
        command = [str(FFMPEG), "-y", "-lavfi", "mvdsrc=s=1280x960:r=30:views=3:d=2", *GLOBAL_MODES["holes"], "-qp", str(qp), str(SCRATCH / "nict.mvd")]
        sizes = re.findall(r": (\d+) bytes", subprocess.run(command, check=True, capture_output=True, text=True).stderr)
        print(f"  QP {qp}: base, depth, residual {[round(int(size) * 8 / 2000) for size in sizes]} kbit/s")


def speed() -> None:
    u, pair = time_unit(), street()
    ours_whole = cost([*inputs(*pair.parts), "-lavfi", pair.merge, "-threads", 1, SCRATCH / "speed.mvd"], 2).cpu
    merging = cost([*inputs(*pair.parts), "-lavfi", pair.merge, "-f", "null", "-"]).cpu
    half_map = raw("street-half", inputs(pair.parts[1]), "scale=iw/2:ih/2,format=gray")
    tracks = sum(cost(["-i", part, "-c:v", "libx264", "-threads", 1, "-crf", crf, "-f", "null", "-"], 2).cpu
                 for part, crf in ((pair.parts[0], 23), (pair.parts[2], 23), (half_map, 26)))
    report("encoding the street pair, trial included, against libx264 on its tracks", (ours_whole - merging) / tracks, "x", "<= 1.2")
    short, long = (cost(["-lavfi", "mvdsrc=s=320x180:views=3", "-frames:v", frames, "-preset", "veryfast", SCRATCH / "long.mvd"], 1).megabytes
                   for frames in (300, 3000))
    report("peak memory for 3000 frames against 300", long / short, "x", "<= 1.1")
    source = ["-lavfi", "mvdsrc=s=1920x1080:views=3,trim=end_frame=15,loop=1:15", "-threads", "1"]
    simulcast = cost([*source, "-mode", "simulcast", SCRATCH / "speed.mvd"], 1).cpu
    for label, options in GLOBAL_MODES.items():
        report(f"encoding three 1080p views, {label} against simulcast", cost([*source, *options, SCRATCH / "speed.mvd"], 1).cpu / simulcast, "x", "<= 1.5")
        decoding: list[Argument] = ["-threads", 1, "-stream_loop", 2, "-i", SCRATCH / "speed.mvd", "-map", 0, "-f", "null", "-"]
        whole, tracks = cost(decoding).cpu, cost(["-f", "matroska", *decoding]).cpu
        report("  decoding, beyond its H.264 tracks", (whole - tracks) / 90 / u, "u", "<= 12")


SECTIONS = {"stereo": stereo, "stills": stills, "zoom": zoom, "views": many_views, "tracks": track_rates, "speed": speed}
