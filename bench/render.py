"""mvdmerge and dibr: picture quality, speed and memory."""

from pathlib import Path

from harness import DATA, SCRATCH, cost, enlarged, ffmpeg, graph_cost, inputs, luma, mean, psnr, report, scenes, stage_cost, time_unit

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
    for views, merge_goal, dibr_goal in ((2, 2, 9), (1, 1, 5)):
        stills, merge = art(views)
        merging = graph_cost(stills, merge, 601).cpu - graph_cost(stills, merge, 1).cpu
        report(f"mvdmerge, {views} view(s), reading its inputs included", merging / 600 / u, "u", f"<= {merge_goal}")
        one, two = (stage_cost(stills, merge, "dibr=pos=0.5", threads=threads) for threads in (1, 2))
        report(f"dibr from {views} view(s)", one.cpu / u, "u", f"<= {dibr_goal}")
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


SECTIONS = {"quality": quality, "speed": speed, "scaling": scaling}
