"""cgh, judged by a reconstructor of its own, which shares no code with the filters."""

import os
import re
import subprocess
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
import numpy.typing as npt
from harness import (FFMPEG, ROOT, SCRATCH, Argument, Samples, cost, enlarged, ffmpeg, graph_cost, inputs, mean, psnr, report, scenes, stage_cost,
                     time_unit)
from rate_distortion import plot

PITCH, GREEN, LAYERS, BORDER = 8.0, 0.520, 8, 96
DISTANCES = np.linspace(20000, 10000, LAYERS)
Wave = npt.NDArray[np.complex128]


def green(sources: Sequence[Argument], graph: str, floats: bool = False) -> Samples:
    output: list[Argument] = ["-frames:v", 1, "-pix_fmt", "gbrpf32le" if floats else "gbrp", "-f", "rawvideo", "-"]
    result = subprocess.run([str(FFMPEG), *map(str, [*sources, "-lavfi", graph, *output])], check=True, capture_output=True)
    data, height = result.stdout, int(re.findall(rb"Output #0.*?, \d+x(\d+)", result.stderr, re.S)[0])
    return np.array(np.frombuffer(data, "<f4" if floats else "u1").reshape(3, height, -1)[0], np.float64)


def focused(panel: Samples, encoding: str) -> Callable[[float], Samples]:
    """Gives the amplitude at a distance."""
    height, width = len(panel), panel.shape[1] // (2 if encoding == "complex" else 1)
    wave: Wave = np.exp(2j * np.pi * panel / 256)
    if encoding == "complex":
        wave = panel[:, :width] + 1j * panel[:, width:]
    elif encoding in ("ssb", "amplitude", "binary"):
        wave = (panel - {"ssb": 127.5, "binary": 127.5, "amplitude": 255 * 4 / 9}[encoding]) * np.exp(-0.5j * np.pi * np.arange(len(panel)))[:, None]
    spectrum = np.fft.fft2(wave, (640, 800))
    fx, fy = np.meshgrid(np.fft.fftfreq(800, 1.0), np.fft.fftfreq(640, 1.0))
    spectrum *= {"complex": fx < 1, "dpac": np.hypot(fx, fy) < 0.25, "phase": np.hypot(fx, fy) < 0.45, "ssb": abs(fy) < 0.25,
                 "amplitude": abs(fy) < 0.175, "binary": (abs(fy) < 0.11) & (abs(fx) < 0.11)}[encoding]
    lag = 1 / GREEN - np.sqrt(1 / GREEN**2 - (fx**2 + fy**2) / PITCH**2)
    return lambda distance: np.abs(np.fft.ifft2(spectrum * np.exp(-2j * np.pi * distance * lag)))[:height, :width]


def in_focus(panel: Samples, encoding: str, layers: Samples) -> Samples:
    """The amplitude of each pixel in its own layer."""
    result, at = np.zeros(layers.shape), focused(panel, encoding)
    for layer in np.unique(layers):
        result[layers == layer] = at(DISTANCES[int(layer)])[layers == layer]
    return result


def fitted_psnr(made: Samples, true: Samples) -> float:
    made, true = (picture[BORDER:-BORDER, BORDER:-BORDER] for picture in (made, true))
    return psnr(made * (made * true).sum() / (made * made).sum(), true, 1)


def subject(scene: Path, nearest: float = 1) -> tuple[list[Argument], Samples, Samples]:
    """View 1 with its depth filled and stretched over the layers; its amplitude; its layers. All but the share `nearest` is made black."""
    view, depth = scene / "view1.png", SCRATCH / f"{scene.name}.raw"
    coded = green(inputs(view), "null") / 255
    codes = np.frombuffer(ffmpeg(*inputs(view, scene / "disp1.png"), "-lavfi", "mvdmerge=invalid=0,dibr=views=1:sharpen=0:widen=0,mvdextract=part=depth",
                                 "-f", "rawvideo", "-"), "<u2").reshape(coded.shape).astype(np.float64)
    stretched = np.round((codes - codes.min()) / np.ptp(codes) * 65535)
    stretched.astype("<u2").tofile(depth)
    coded *= stretched >= np.quantile(stretched, 1 - nearest)
    view = SCRATCH / f"{scene.name}-{nearest}.raw"
    np.round(255 * coded).astype("u1").tofile(view)
    raw: list[Argument] = ["-f", "rawvideo", "-s", f"{coded.shape[1]}x{coded.shape[0]}", "-pix_fmt"]
    sources = [*raw, "gray", "-i", view, *raw, "gray16le", "-i", depth]
    return sources, np.sqrt(np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)), np.round(stretched / 65535 * (LAYERS - 1))


def score(subjects: list[tuple[list[Argument], Samples, Samples]], encoding: str, iterations: int) -> float:
    graph = f"mvdmerge,cgh=device=cpu:encoding={encoding}:iterations={iterations}"
    return mean(fitted_psnr(in_focus(green(sources, graph, encoding == "complex"), encoding, layers), amplitude) for sources, amplitude, layers in subjects)


def quality() -> None:
    subjects = [subject(scene) for scene in scenes()]
    for encoding, iterations, goal in (("complex", 0, 40), ("complex", 3, 50), ("dpac", 0, 35.3), ("dpac", 3, 0), ("ssb", 0, 34), ("ssb", 3, 0),
                                       ("amplitude", 0, 0),
                                       ("amplitude", 3, 0), ("binary", 0, 0), ("phase", 10, 0), ("phase", 50, 38)):
        report(f"in focus: {encoding}, {iterations} iterations", score(subjects, encoding, iterations), "dB", f">= {goal}" if goal else "")


def black() -> None:
    cut_out = [subject(scene, 0.3) for scene in scenes()]
    text = "color=black:s=640x480,format=gbrp,drawtext=text=Hologram:fontsize=80:fontcolor=white:x=(w-tw)/2:y=(h-th)/2"
    inner = np.s_[BORDER:-BORDER, BORDER:-BORDER]
    around = green([], f"{text},dilation,dilation,dilation")[inner] == 0
    for encoding in ("dpac", "phase", "ssb", "amplitude", "binary"):
        has_goal = encoding in ("dpac", "phase")
        report(f"{encoding}: the nearest 30% on black", score(cut_out, encoding, -1), "dB", ">= 28.5" if has_goal else "")
        seen = green([], f"{text}[v];color=black:s=640x480[d];[v][d]mvdmerge,cgh=device=cpu:encoding={encoding},holorecon=device=cpu:focus=20")
        report("  the level of black around white text", float(seen[inner][around].mean()), "", "<= 6" if has_goal else "")


def slant() -> None:
    """Art's picture on a plane that recedes evenly, against the sum of its points, and against many layers, since that sum has a ripple of its own."""
    plane = "crop=400:400,split[v][d];[d]format=gray16le,geq=X*65535/399[d];[v][d]mvdmerge,cgh=device=cpu"
    art = inputs(scenes()[1] / "view1.png")
    exact = {"points": "method=points", "64 layers": "layers=64:blend=1"}
    for name, options in exact.items():
        true = focused(green(art, f"{plane}:{options}"), "dpac")
        for blend in (0, -1):
            made = focused(green(art, f"{plane}:blend={blend}"), "dpac")
            for where, distances in (("through the plane", np.linspace(10000, 20000, 11)), ("before and behind it", np.array([8000, 22000]))):
                report(f"blend={blend} against {name}: focus {where}", mean(fitted_psnr(made(distance), true(distance)) for distance in distances), "dB")


def archive() -> None:
    """NICT's experiment. Both holograms have the same random phase, so only coding sets them apart."""
    coding, speckle, path = [], [], SCRATCH / "nict.mvd"
    for scene in scenes()[1::3]:
        parts = inputs(*(scene / f"{name}.png" for name in ("view1", "disp1", "view3", "view5", "disp5")))
        merge = "mvdmerge=in=vdvvd:dmin=0:dmax=63.75:invalid=0,format=yuv420p"

        def seen(sources: Sequence[Argument], graph: str, seed: int = 0) -> Samples:
            return green(sources, f"{graph},cgh=device=cpu:encoding=ssb:phase=random:seed={seed},holorecon=device=cpu")[BORDER:-BORDER, BORDER:-BORDER]

        uncoded, rows = seen(parts, merge), []
        speckle.append(psnr(uncoded, green(parts, f"{merge},cgh=device=cpu:encoding=ssb,holorecon=device=cpu")[BORDER:-BORDER, BORDER:-BORDER]))
        for qp in (26, 32, 38, 41, 44, 50):
            ffmpeg(*parts, "-lavfi", merge, "-residual", "holes", "-qp", qp, path)
            rows.append((path.stat().st_size, psnr(seen(inputs(path), "null"), uncoded)))
        coding.append(np.array(rows))
    hologram_bytes = 3 * green(parts, merge).size
    report("speckle: random phase against smooth", mean(speckle), "dB")
    for qp, (size, decibels) in zip((26, 32, 38, 41, 44, 50), np.mean(coding, 0)):
        report(f"QP {qp}: {size / 1000:.1f} kB, 1/{hologram_bytes / size:.0f} of its hologram", decibels, "dB")
    sizes = np.mean(coding, 0)[:, 0]
    plot("holograms", {"holograms from an archive": {"against the uncoded scene's": coding,
                                                     "6 dB under the speckle": [np.stack([sizes, 0 * sizes + mean(speckle) + 6], 1)]}})


def speed() -> None:
    u, art = time_unit(), scenes()[1]
    # The map is stretched, so that no layer is empty.
    stills, merge = [enlarged(art / "view1.png"), SCRATCH / "stretched.nut"], "mvdmerge"
    ffmpeg(*subject(art)[0], "-map", 1, "-vf", "scale=1920:1080:flags=neighbor", "-c:v", "rawvideo", stills[1])
    one, two = (stage_cost(stills, merge, "cgh=device=cpu", 20, threads) for threads in (1, 2))
    report("1080p, 8 layers, dpac", one.cpu / u, "u", "<= 65")
    report("  speed on two threads", one.wall / two.wall, "x", ">= 1.8")
    report("  the whole run for one frame", graph_cost(stills, f"{merge},cgh", 1).wall, "s", "< 2")
    report("  holorecon", stage_cost(stills, f"{merge},cgh=device=cpu", "holorecon=device=cpu", 10).cpu / u, "u")
    small = [enlarged(art / "view1.png", "960x540"), SCRATCH / "small.nut"]
    ffmpeg("-i", stills[1], "-vf", "scale=960:540:flags=neighbor", "-c:v", "rawvideo", small[1])
    report("960x540 through cgh and holorecon on two threads", 100 / graph_cost(small, f"{merge},cgh=device=cpu,holorecon=device=cpu", 100, 2).wall,
           "fps", ">= 25")
    for optics in ("pitch=8", "pitch=4.8:near=20:far=60"):
        long, short = (graph_cost(stills, f"{merge},cgh=device=cpu:size=7680x4320:{optics}", frames, runs=1) for frames in (3, 1))
        report(f"7680x4320, {optics}: time for a pixel against 1080p", (long.cpu - short.cpu) / 2 / 16 / one.cpu, "x", "<= 1.3")
        report("  memory", long.megabytes, "MB", "<= 3000")


def points() -> None:
    program = SCRATCH / "scalar_points"
    subprocess.run(["g++", "-O2", "-o", str(program), str(ROOT / "bench/scalar_points.cpp")], check=True)
    scalar = float(subprocess.run([program], check=True, capture_output=True).stdout)
    side, reach = 400, [int(20000 / PITCH * np.tan(np.arcsin(wavelength / 2 / PITCH))) for wavelength in (0.638, GREEN, 0.450)]
    terms = sum(sum(min(x + r, side - 1) - max(x - r, 0) + 1 for x in range(side)) ** 2 for r in reach)
    graph = f"color=white:s={side}x{side},split,mvdmerge,cgh=device=cpu:method=points:near=20:far=20:encoding=complex"
    rate = terms / cost(["-filter_complex_threads", 1, "-lavfi", graph, "-frames:v", 1, "-f", "null", "-"], 1).cpu
    report("points: terms a second", rate / 1e9, "G")
    report("  against a plain scalar loop", rate / scalar, "x", ">= 10")


def transforms() -> None:
    program, tree = SCRATCH / "fft_race", ROOT / "build/ffmpeg"
    subprocess.run(["g++", "-std=c++20", "-O3", f"-I{ROOT}", f"-I{ROOT}/include", f"-I{tree}", "-o", str(program), str(ROOT / "bench/fft_race.cpp"),
                    str(ROOT / "build/lib/libff3d.a"), str(tree / "libavutil/libavutil.a"), "-lfftw3f", "-lhwy"], check=True)
    for size in ("1024x576", "2048x1280"):
        ours, planned, fftw, av_tx = map(float, subprocess.run([program, *size.split("x")], check=True, capture_output=True).stdout.split())
        report(f"{size}, there and back: the time of FFTW's 2D plan against ours", planned / ours, "x", ">= 1.33")
        report("  of our two passes around FFTW's lines", fftw / ours, "x", ">= 1.33")
        report("  around av_tx's", av_tx / ours, "x", ">= 1.33")


def vulkan() -> None:
    """Counts, which are the same on every device. They are taken under the least limits that Vulkan allows."""
    def counts(graph: str, frames: int) -> tuple[list[int], dict[str, list[int]]]:
        log = subprocess.run([str(FFMPEG), "-v", "verbose", "-lavfi", graph, "-f", "null", "-"], capture_output=True, text=True, check=True,
                             env={**os.environ, "FF3D_VULKAN_LEAST_LIMITS": "1"}).stderr
        totals = re.findall(r"(\d+) dispatches, (\d+) waits, (\d+)", log)[0]
        passes = {name: [int(runs) // frames, int(size) // frames] for name, runs, size in re.findall(r"pass (\w+): (\d+) runs, (\d+) bytes", log)}
        return [int(number) for number in totals], passes

    frames, ramp = 3, "nullsrc=s=1920x1080,format=gray,geq=X*255/W,trim=end_frame=1"
    (dispatches, waits, idle), passes = counts(f"testsrc2=s=1920x1080,trim=end_frame={frames}[v];{ramp}[d];[v][d]mvdmerge,cgh=device=vulkan", frames)
    report("a default 1080p frame: dispatches", dispatches / frames, "", "<= 100")
    report("  passes over memory for each propagation", (passes["rows"][0] + passes["columns"][0]) / (3 * LAYERS), "", "<= 4")
    report("  memory swept, with the copies to and from the device", sum(size for _, size in passes.values()) / 1e9, "GB", "<= 0.6")
    report("  waits", waits / frames, "", "<= 1")
    report(f"  waits in {frames} frames that leave the device without work", idle, "", "<= 1")
    (dispatches, waits, idle), _ = counts("mvdsrc=s=480x270:views=1:d=0.04,cgh=device=vulkan:method=points:near=1:far=2", 1)
    report(f"points at 480x270: of {waits} waits, those that leave it without work", idle, "", "<= 1")


SECTIONS = {"quality": quality, "black": black, "slant": slant, "archive": archive, "speed": speed, "points": points, "transforms": transforms,
            "vulkan": vulkan}
