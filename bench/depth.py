"""depthest, depthrefine and depthfuse."""

import time
from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np
from harness import DATA, SCRATCH, Samples, cost, disparity, enlarged, ffmpeg, graph_cost, inputs, luma, mean, psnr, report, scenes, stage_cost, time_unit

PAIR = "mvdmerge=in=vv"


def bad(found: Samples, true: Samples, pixels: float) -> float:
    """In percent of the pixels whose truth is known."""
    known = np.isfinite(true.ravel())
    return float(100 * np.mean(~(np.abs(found.ravel()[known] - true.ravel()[known]) <= pixels)))


def true_disparity(scene: Path) -> Samples:
    grey: Samples = cv2.imread(str(scene / "disp1.png"), cv2.IMREAD_GRAYSCALE).astype(np.float64)
    return np.where(grey > 0, grey / 2, np.inf)


def sgbm(views: list[Path]) -> tuple[Samples, float]:
    """OpenCV's left map, with holes filled from the farther side, and the time that matching took."""
    cv2.setNumThreads(1)
    left, right = (cv2.copyMakeBorder(cv2.imread(str(view)), 0, 0, 128, 0, cv2.BORDER_REPLICATE) for view in views)
    matcher = cv2.StereoSGBM_create(0, 128, 3, 108, 432, 1, 63, 10, 100, 2, cv2.STEREO_SGBM_MODE_SGBM_3WAY)
    times = []
    for _ in range(3):
        start = time.process_time()
        found = matcher.compute(left, right)[:, 128:] / 16
        times.append(time.process_time() - start)
    sides = []
    for row_order in (found, found[:, ::-1]):
        last = np.maximum.accumulate(np.where(row_order >= 0, np.arange(found.shape[1]), 0), 1)
        nearest = np.take_along_axis(row_order, last, 1)
        sides.append(np.where(nearest >= 0, nearest, np.inf))
    return np.minimum(sides[0], sides[1][:, ::-1]), min(times)


def pair(scene: Path) -> list[Path]:
    return [scene / "view1.png", scene / "view5.png"]


def estimate() -> None:
    theirs = [sgbm(pair(scene)) for scene in scenes()]
    their_bad = mean(bad(found, true_disparity(scene), 2) for scene, (found, _) in zip(scenes(), theirs))
    our_bad = mean(bad(disparity(inputs(*pair(scene)), f"{PAIR},depthest"), true_disparity(scene), 2) for scene in scenes())
    report("bad-2, OpenCV SGBM", their_bad, "%")
    report("bad-2, depthest", our_bad, "%")
    report("  ratio", our_bad / their_bad, "x", "<= 0.7")
    our_time = mean(stage_cost(pair(scene), PAIR, "depthest", 4).cpu for scene in scenes())
    report("time for both maps against SGBM's for one", our_time / mean(seconds for _, seconds in theirs), "x", "<= 2")
    views = (psnr(luma(inputs(*pair(scene)), f"{PAIR},depthest,dibr=pos=0.5"), luma(inputs(scene / "view3.png"))) for scene in scenes())
    report("view 3 from the estimate", mean(views), "dB", ">= 37.5")

    folder = DATA / "middlebury2014/Adirondack"
    true = disparity(inputs(folder / "im0.png", folder / "disp0GT.pfm"), "mvdmerge=depth=pixels:zscale=0.003922")
    report("bad-2, Adirondack", bad(disparity(inputs(folder / "im0.png", folder / "im1.png"), f"{PAIR},depthest"), true, 2), "%")
    for name in ("shop", "lytro"):
        files = sorted((DATA / "lightfield" / name).iterdir())
        made = luma(inputs(*files[::2]), f"mvdmerge=in={'v' * len(files[::2])},depthest,dibr=pos={len(files) // 4 - 0.5}")
        report(f"a left-out view of the light field {name}, from every second view", psnr(made, luma(inputs(files[len(files) // 4 * 2 - 1]))), "dB")


def unseen() -> None:
    """No constant of depthest was tuned on these scenes."""
    scores = []
    for folder in sorted((DATA / "middlebury3").iterdir()):
        views = [folder / "im0.png", folder / "im1.png"]
        _, size, _, samples = (folder / "disp0GT.pfm").read_bytes().split(b"\n", 3)
        true = np.frombuffer(samples, "<f4").reshape(-1, int(size.split()[0]))[::-1].astype(np.float64)
        scores.append((bad(disparity(inputs(*views), f"{PAIR},depthest"), true, 2), bad(sgbm(views)[0], true, 2)))
        report(f"bad-2, {folder.name}", scores[-1][0], "%", f"<= {scores[-1][1]:.2f} (SGBM)")
    report("mean against SGBM's", mean(ours for ours, _ in scores) / mean(theirs for _, theirs in scores), "x", "<= 0.6")


def estimate_speed() -> None:
    u = time_unit()
    art = pair(DATA / "middlebury/Art")
    for preset, goal in (("fast", "<= 50"), ("medium", "<= 130"), ("slow", "")):
        stage = stage_cost([enlarged(view) for view in art], PAIR, f"depthest=preset={preset}", {"fast": 10, "medium": 5, "slow": 2}[preset])
        report(f"depthest, 1080p, preset={preset}", stage.cpu / u, "u", goal)
    street = SCRATCH / "street.nut"
    ffmpeg("-i", DATA / "video/street_mvhevc.mov", "-lavfi", "[0:v:vpos:left][0:v:vpos:right]hstack", "-frames:v", 20, "-an", "-c:v", "rawvideo", street)
    merged, estimated = (cost(["-filter_threads", 1, "-i", street, "-vf", f"{PAIR}:packed=h,{stage}", "-f", "null", "-"]).cpu for stage in ("null", "depthest"))
    report("  preset=medium on the street clip", (estimated - merged) / 20 / u, "u", "<= 130")
    for size, goal in (("1920x1080", "<= 1000"), ("3840x2160", "<= 4000")):
        widest = cost([*inputs(*(enlarged(view, size) for view in art)), "-filter_complex_threads", 16, "-lavfi",
                       f"{PAIR},depthest=preset=slow:dmin=-w/4:dmax=w/4", "-f", "null", "-"], 1)
        report(f"memory at {size}, preset=slow, half the width searched, 16 threads", widest.megabytes, "MB", goal)
    changes = []
    for temporal in (0, 1):
        maps = disparity([], f"mvdsrc=scene=still:noise=4:d=0.8,depthest=temporal={temporal}").reshape(20, -1)
        changes.append(np.abs(np.diff(maps[8:], axis=0)).mean())
    report("change from frame to frame, temporal=1 against 0", changes[1] / changes[0], "x", "<= 0.5")


def eighths(scene: Path) -> tuple[float, float]:
    """bad-1 of depthrefine and of nearest neighbour."""
    true = true_disparity(scene)[:552, :616]
    samples = np.nan_to_num(true[4::8, 4::8], posinf=0)
    cv2.imwrite(str(SCRATCH / "small.png"), (2 * samples).astype(np.uint8))
    refined = disparity(inputs(scene / "view1.png", SCRATCH / "small.png"), "[0]crop=616:552:0:0[v];[v][1]mvdmerge=dmin=0:dmax=127.5:invalid=0,depthrefine")
    return bad(refined, true, 1), bad(np.kron(samples, np.ones((8, 8))), true, 1)


def refine() -> None:
    ours, nearest = np.mean([eighths(scene) for scene in scenes()], 0)
    report("bad-1 from every eighth sample, nearest neighbour", nearest, "%")
    report("bad-1 from every eighth sample, depthrefine", ours, "%")
    report("  ratio", ours / nearest, "x", "<= 0.75")
    u = time_unit()
    view, depth = (enlarged(DATA / "middlebury/Art" / name) for name in ("view1.png", "disp1.png"))
    for size in ("240x135", "960x540", "1920x1080"):
        ffmpeg("-i", depth, "-vf", f"scale={size}:flags=neighbor", "-c:v", "rawvideo", SCRATCH / "map.nut")
        stage = stage_cost([view, SCRATCH / "map.nut"], "mvdmerge=dmin=0:dmax=352:invalid=0", "depthrefine", 20)
        report(f"depthrefine, 1080p from a map of {size} with holes", stage.cpu / u, "u", "<= 25")


def fuse() -> None:
    stills = [enlarged(DATA / "middlebury/Art" / f"{name}.png") for name in ("view1", "disp1", "view3", "disp1", "view5", "disp5")]
    stage = stage_cost(stills, "mvdmerge=in=vdvdvd:dmin=0:dmax=176:invalid=0", "depthfuse")
    report("depthfuse, three maps at 1080p", stage.cpu / time_unit(), "u", "<= 10")


def colour_maps() -> None:
    """Matplotlib's colour maps, through libjpeg at quality 95."""
    from matplotlib import colormaps  # type: ignore[import]
    from PIL import Image  # type: ignore[import]
    path = SCRATCH / "coloured.jpg"
    for name in ("inferno", "magma", "plasma", "viridis", "turbo", "jet", "Spectral_r"):
        scores = []
        for scene in scenes():
            filled = disparity(inputs(scene / "view1.png", scene / "disp1.png"), "mvdmerge=dmin=0:dmax=10:invalid=0,dibr=views=1:sharpen=0:widen=0")
            grey = np.round(255 * (filled - filled.min()) / np.ptp(filled)).reshape(Image.open(scene / "view1.png").size[::-1])
            Image.fromarray(colormaps[name](grey.astype(np.uint8), bytes=True)[..., :3]).save(path, quality=95)
            scores.append(psnr(disparity(inputs(scene / "view1.png", path), "mvdmerge=dmin=0:dmax=255").reshape(grey.shape), grey))
        report(f"{name} against the grey map", mean(scores), "dB", f">= 38 (worst {min(scores):.1f})")
    stills = [SCRATCH / "clip-view.nut", SCRATCH / "clip-depth.nut"]
    for still, name in zip(stills, ("kite-walk", "kite-walk-da2")):
        ffmpeg("-i", DATA / f"clips/{name}.mp4", "-vf", "scale=1920:1080,setsar=1", "-frames:v", 1, "-c:v", "rawvideo", still)
    decoded, plain = (graph_cost(stills, f"mvdmerge=colormap={choice}", 200).cpu for choice in ("auto", "none"))
    report("decoding one at 1080p", (decoded - plain) / 200 / time_unit(), "u", "<= 3")


SECTIONS = {"colour_maps": colour_maps, "estimate": estimate, "unseen": unseen, "speed": estimate_speed, "refine": refine, "fuse": fuse}
