"""mvdmerge and dibr: picture quality, speed and memory."""

from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np
import numpy.typing as npt
from harness import (DATA, EVEN_420, SCRATCH, Argument, Samples, cost, disparity, enlarged, ffmpeg, graph_cost, inputs, luma, mean, psnr, report, scenes,
                     stage_cost, time_unit)
from PIL import Image  # type: ignore[import]

RANGE = "dmin=0:dmax=127.5"
TWO_VIEWS = ("view1.png", "disp1.png", "view5.png", "disp5.png")
DEGRADATIONS = {
    "blurred (sigma 2)": ["-vf", "gblur=sigma=2", "-c:v", "ffv1"],
    "a quarter of the size": ["-vf", "scale=iw/4:ih/4:flags=area", "-c:v", "ffv1"],
    "compressed (x264, QP 35)": ["-c:v", "libx264", "-qp", "35"],
}


def view3_psnr(scene: Path, parts: list[Path], merge: str, options: str = "") -> float:
    return psnr(luma(inputs(*parts), f"mvdmerge={merge},dibr=pos=0.5{options}"), luma(inputs(scene / "view3.png")))


def degraded(scene: Path, recipe: list[str]) -> Path:
    """The left map with its unknown parts filled, as an estimator would give it."""
    filled, result = SCRATCH / "filled.png", SCRATCH / "degraded.mkv"
    ffmpeg(*inputs(scene / "view1.png", scene / "disp1.png"), "-lavfi",
           f"mvdmerge={RANGE}:invalid=0,dibr=views=1:sharpen=0:widen=0,mvdextract=part=depth,format=gray", filled)
    ffmpeg("-i", filled, *recipe, "-color_range", "pc", result)
    return result


def quality() -> None:
    for views, goal in ((2, ">= 40.3"), (1, ">= 33.2")):
        merge = f"in={'vd' * views}:{RANGE}:invalid=0"
        scores = (view3_psnr(scene, [scene / name for name in TWO_VIEWS[:2 * views]], merge) for scene in scenes())
        report(f"view 3 from {views} view(s)", mean(scores), "dB", goal)
    for name, recipe in DEGRADATIONS.items():
        scores = (view3_psnr(scene, [scene / "view1.png", degraded(scene, recipe)], RANGE) for scene in scenes())
        report(f"view 3 from 1 view, depth {name}", mean(scores), "dB")


def art(views: int, width: int = 1920) -> tuple[list[Path], str]:
    """The scene with the most holes, enlarged, and the filter that merges it."""
    stills = [enlarged(DATA / "middlebury/Art" / name, f"{width}x{width * 9 // 16}") for name in TWO_VIEWS[:2 * views]]
    return stills, f"mvdmerge=in={'vd' * views}:dmin=0:dmax={127.5 * width / 695}:invalid=0"


def speed() -> None:
    u = time_unit()
    report("u", 1000 * u, "ms")
    for views, goal in ((2, 5), (1, 2.5)):
        stills, merge = art(views)
        merging = (graph_cost(stills, merge, 301).cpu - graph_cost(stills, merge, 1).cpu) / 300
        report(f"mvdmerge, {views} view(s), reading its inputs included", merging / u, "u")
        smooth = stage_cost(stills, merge, "dibr=pos=0.5:fill=smooth")
        report("  with dibr=fill=smooth", (merging + smooth.cpu) / u, "u", f"<= {goal}")
        one, two = (stage_cost(stills, merge, "dibr=pos=0.5", threads=threads) for threads in (1, 2))
        report("  what texture adds", (one.cpu - smooth.cpu) / u, "u", "<= 1.5")
        report("  speed on two threads", one.wall / two.wall, "x", ">= 1.7")
        report("  memory added", two.megabytes, "MB", "<= 150")
    street = [enlarged(DATA / "rgbd/street" / name) for name in ("colour.png", "depth.png")]
    report("dibr, street to side-by-side stereo", stage_cost(street, "mvdmerge", "dibr=views=2:layout=sbs").cpu / u, "u")
    quilt = stage_cost(*art(1), "dibr=display=portrait:layout=quilt", 20)
    report("dibr, 48-view quilt of 3360x3360", quilt.cpu / u, "u", "<= 50")


def scaling() -> None:
    per_pixel = [stage_cost(*art(2, width), "dibr=pos=0.5", 100 * 1920 // width).cpu / width**2 for width in (1920, 3840, 7680)]
    report("dibr, time per pixel at 3840x2160 against 1080p", per_pixel[1] / per_pixel[0], "x")
    report("dibr, time per pixel at 7680x4320 against 1080p", per_pixel[2] / per_pixel[0], "x")
    clip = SCRATCH / "long.mvd"
    encoding, playing = [], []
    for frames in (300, 3000):
        encoding.append(cost(["-lavfi", "mvdsrc=size=320x180", "-frames:v", frames, "-preset", "veryfast", clip], 1).megabytes)
        playing.append(cost(["-i", clip, "-vf", "dibr=pos=sin(t):converge=auto", "-f", "null", "-"], 1).megabytes)
    report("memory for 3000 frames against 300: encoding", encoding[1] / encoding[0], "x")
    report("memory for 3000 frames against 300: decoding and dibr", playing[1] / playing[0], "x")


def hole_mask(sources: list[Argument], graph: str, position: float, shape: tuple[int, ...]) -> npt.NDArray[np.bool_]:
    """The pixels of the view at that position on which nothing lands, by plain geometry."""
    maps = disparity(sources, f"{graph},dibr=views=1:pos=0:widen=0:sharpen=0").reshape(-1, *shape)
    covered = np.zeros((*maps.shape[:2], shape[1] + 2), bool)
    places = np.arange(shape[1]) - position * maps
    for columns in (np.floor(places), np.ceil(places)):
        np.put_along_axis(covered, np.clip(columns + 1, 0, shape[1] + 1).astype(int), True, 2)
    return ~covered[..., 1:-1]


def detail(pictures: Samples, holes: npt.NDArray[np.bool_]) -> float:
    """The mean absolute difference between a pixel's left and right neighbours, well inside the holes."""
    inside = np.all([np.roll(holes, shift, -1) for shift in range(-3, 4)], 0)
    return float(np.abs(np.roll(pictures, 1, -1) - np.roll(pictures, -1, -1))[inside].mean())


def fills() -> None:
    shares, losses = [], []
    for scene in scenes():
        width, height = (side // 2 * 2 for side in Image.open(scene / "view1.png").size)
        sources, merge = inputs(scene / "view1.png", scene / "disp1.png"), f"[0]{EVEN_420}[v];[1]crop={width}:{height}:0:0[d];[v][d]mvdmerge={RANGE}:invalid=0"
        holes = hole_mask(sources, merge, 0.5, (height, width))
        true = luma(inputs(scene / "view3.png")).reshape(holes.shape)
        smooth, texture = (luma(sources, f"{merge},dibr=pos=0.5:fill={fill}").reshape(holes.shape) for fill in ("smooth", "texture"))
        shares.append([detail(made, holes) / detail(true, holes) for made in (smooth, texture)])
        losses.append(psnr(smooth, true) - psnr(texture, true))
    report("detail in the holes against the true view's, fill=smooth", mean(share[0] for share in shares), "x")
    report("  fill=texture", mean(share[1] for share in shares), "x", ">= 0.5")
    report("  what that costs the view", mean(losses), "dB", "<= 0.4")


def memory_gain(sources: list[Argument], merge: str, true: Samples, shape: tuple[int, ...]) -> float:
    holes = hole_mask(sources, merge, 1, shape)
    holes[0] = False
    without, with_memory = (psnr(luma(sources, f"{merge},dibr=pos=1:temporal={on}")[holes.ravel()], true[holes.ravel()]) for on in (0, 1))
    return with_memory - without


def memory() -> None:
    report("temporal=1 in the holes, mvdsrc", memory_gain([], "mvdsrc=d=3:pos=0", luma([], "mvdsrc=d=3:pos=1"), (360, 640)), "dB", ">= 2")
    for number, path in enumerate(sorted(DATA.glob("tartanair/depth_*.png"))):
        (SCRATCH / f"d{number:02}.raw").write_bytes((80 / cv2.imread(str(path), cv2.IMREAD_UNCHANGED).view("<f4")).tobytes())
    sources: list[Argument] = ["-i", DATA / "tartanair/left_%02d.png", "-c:v", "rawvideo", "-f", "image2", "-pixel_format", "grayf32le", "-s",
                               "640x640", "-i", SCRATCH / "d%02d.raw"]
    true = luma(["-i", DATA / "tartanair/right_%02d.png"])
    report("temporal=1 in the holes, tartanair", memory_gain(sources, "mvdmerge=depth=pixels", true, (640, 640)), "dB", ">= 1")
    backwards = true.reshape(-1, 640, 640)[::-1].ravel()
    report("  played backwards", memory_gain(sources, "[0]reverse[v];[1]reverse[d];[v][d]mvdmerge=depth=pixels", backwards, (640, 640)), "dB")
    clip = SCRATCH / "scene.mvd"
    ffmpeg("-i", DATA / "clips/kite-walk.mp4", "-i", DATA / "clips/kite-walk-da2.mp4", "-lavfi", "mvdmerge,scale=1920:1080", "-preset", "ultrafast", clip)
    without, with_memory = (cost(["-filter_threads", 1, "-threads", 1, "-i", clip, "-vf", f"dibr=layout=sbs:temporal={on}", "-f", "null", "-"]).cpu
                            for on in (0, 1))
    report("what temporal=1 adds to stereo from a real clip, 1080p", (with_memory - without) / 80 / time_unit(), "u", "<= 15")


SECTIONS = {"quality": quality, "fills": fills, "memory": memory, "speed": speed, "scaling": scaling}
