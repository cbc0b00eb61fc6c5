"""JPEG3D against JPS and MPO, both written by libjpeg-turbo through Pillow."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable

import numpy as np
from harness import DATA, SCRATCH, Argument, Cost, Samples, cost, enlarged, ffmpeg, inputs, luma, mean, psnr, report, scenes, time_unit
from PIL import Image  # type: ignore[import]
from rate_distortion import Curve, bd_rate, plot

QUALITIES = (15, 35, 60, 80, 90)
EVEN = "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0"
FULL_420 = "scale=flags=bicubic+accurate_rnd+full_chroma_int,format=yuvj420p"
MERGE = "dmin=0:dmax=127.5:invalid=0"
Point = tuple[int, float, float]  # bytes, and the PSNR of each view


def prepared(scene: Path, name: str) -> Path:
    path = SCRATCH / f"photo-{scene.name}-{name}.{'pgm' if name.startswith('disp') else 'y4m'}"
    if not path.exists():
        ffmpeg("-i", scene / f"{name}.png", "-vf", f"{EVEN},{'format=gray' if name.startswith('disp') else FULL_420}", path)
    return path


def samples(source: Path, graph: str = "null") -> Samples:
    return np.frombuffer(ffmpeg("-i", source, "-vf", graph, "-pix_fmt", "yuvj420p", "-f", "rawvideo", "-"), np.uint8).astype(np.float64)


def view_psnr(made: Samples, true: Samples) -> float:
    y, cb, cr = (psnr(a, b) for a, b in zip(*(np.split(view, [len(view) * 4 // 6, len(view) * 5 // 6]) for view in (made, true))))
    return (6 * y + cb + cr) / 8


def libjpeg(sources: list[Path], graph: str, quality: int, path: Path) -> int:
    """Chroma is repeated on the way in, so that libjpeg halves it to the very samples that were given."""
    planes = ffmpeg(*inputs(*sources), "-lavfi", f"{graph},scale=flags=neighbor,format=yuvj444p", "-f", "yuv4mpegpipe", "-")
    header, _, body = planes.split(b"\n", 2)
    width, height = (int(word[1:]) for word in header.split()[1:3])
    pixels = np.frombuffer(body, np.uint8).reshape(3, height, width).transpose(1, 2, 0)
    Image.frombytes("YCbCr", (width, height), pixels.tobytes()).save(path, quality=quality, optimize=True, subsampling=2)
    return path.stat().st_size


def jps(scene: Path, quality: int) -> Point:
    views, path = [prepared(scene, "view1"), prepared(scene, "view5")], SCRATCH / f"anchor-{quality}.jpg"
    size = libjpeg(views, "hstack", quality, path)
    left, right = (view_psnr(samples(path, f"crop=iw/2:ih:{half}*iw/2:0"), samples(views[half])) for half in (0, 1))
    return size, left, right


def jps_with_trellis(scene: Path, quality: int) -> Point:
    """JPEG3D codes its left picture with trellis quantisation. The anchor is such a picture, without the segments beside it."""
    views, path = [prepared(scene, "view1"), prepared(scene, "view5")], SCRATCH / f"trellis-{quality}.jpg"
    ffmpeg(*inputs(*views), "-lavfi", "hstack,split[v][d];[d]format=gray,lut=c0=0[d];[v][d]mvdmerge",
           "-c:v", "jpeg3d", "-threads", 1, "-quality", quality, path)
    left, right = (view_psnr(samples(path, f"mvdextract,crop=iw/2:ih:{half}*iw/2:0"), samples(views[half])) for half in (0, 1))
    return path.stat().st_size - sum(4 + len(data) for _, data in Image.open(path).applist), left, right


def mpo_with_depth(scene: Path, quality: int) -> Point:
    path, size, scores = SCRATCH / f"anchor-{quality}.jpg", 0, []
    for view in (prepared(scene, "view1"), prepared(scene, "view5")):
        size += libjpeg([view], "null", quality, path)
        scores.append(view_psnr(samples(path), samples(view)))
    filled = SCRATCH / f"filled-{quality}.pgm"
    ffmpeg(*inputs(prepared(scene, "view1"), prepared(scene, "disp1")), "-lavfi",
           f"mvdmerge={MERGE},dibr=views=1:sharpen=0:widen=0,mvdextract=part=depth,format=gray,scale=iw/2:ih/2", filled)
    Image.open(filled).save(path, quality=quality, optimize=True)
    return size + path.stat().st_size, scores[0], scores[1]


def jpeg3d(layout: str, *options: Argument) -> Callable[[Path, int], Point]:
    def point(scene: Path, quality: int) -> Point:
        names = ["view1", "disp1", "view5"] if layout == "vdv" else ["view1", "view5"]
        path = SCRATCH / f"ours-{quality}.jpg"
        ffmpeg(*inputs(*(prepared(scene, name) for name in names)), "-lavfi", f"mvdmerge=in={layout}:{MERGE}",
               "-c:v", "jpeg3d", "-threads", 1, "-quality", quality, *options, path)
        left, right = (view_psnr(samples(path, f"mvdextract=view={view}"), samples(prepared(scene, names[-view]))) for view in (0, 1))
        return path.stat().st_size, left, right
    return point


def curves(point: Callable[[Path, int], Point]) -> tuple[list[Curve], float]:
    """For each scene; and the largest difference between the eyes."""
    for scene in scenes():
        for name in ("view1", "disp1", "view5"):
            prepared(scene, name)
    with ThreadPoolExecutor(2) as pool:
        points = np.array([list(pool.map(point, [scene] * len(QUALITIES), QUALITIES)) for scene in scenes()], np.float64)
    return [np.stack([rows[:, 0], rows[:, 1:].mean(1)], 1) for rows in points], float(np.abs(points[..., 1] - points[..., 2]).max())


def rates() -> None:
    panel = {"JPS": curves(jps)[0], "JPS with trellis": curves(jps_with_trellis)[0], "MPO and a depth map": curves(mpo_with_depth)[0]}
    report("BD-rate of trellis quantisation alone, in a JPS", mean(bd_rate(*pair) for pair in zip(panel["JPS"], panel["JPS with trellis"])), "%")
    for label, point in (("given depth", jpeg3d("vdv")), ("estimated depth", jpeg3d("vv")), ("no prediction", jpeg3d("vdv", "-predict", 0))):
        panel[f"JPEG3D, {label}"], gap = curves(point)
        for anchor in ("JPS with trellis", "JPS", "MPO and a depth map"):
            bd_rates = [bd_rate(*pair) for pair in zip(panel[anchor], panel[f"JPEG3D, {label}"])]
            goal = "<= -28" if (label, anchor) == ("given depth", "JPS with trellis") else ""
            report(f"BD-rate, {label}, against {anchor}", mean(bd_rates), "%", f"{goal} (worst {max(bd_rates):.1f})")
        report("  largest difference between the eyes", gap, "dB", "<= 1")
    plot("photos", {"the ten scenes": panel})


def depth() -> None:
    path = SCRATCH / "depth.jpg"
    for quality in (35, 90):
        scores = []
        for scene in scenes():
            ffmpeg(*inputs(*(scene / f"{name}.png" for name in ("view1", "disp1", "view5"))), "-lavfi", f"mvdmerge=in=vdv:{MERGE}",
                   "-c:v", "jpeg3d", "-quality", quality, path)
            scores.append(psnr(luma(inputs(path), "dibr=pos=0.5,scale=out_range=tv"), luma(inputs(scene / "view3.png"))))
        report(f"view 3 from the file at quality {quality}", mean(scores), "dB")


def cameras() -> None:
    """The right view is coded again, so a saving means something only beside that view's quality."""
    path = SCRATCH / "camera.jpg"
    for source in sorted(DATA.glob("photos/*.mpo")):
        ffmpeg("-i", source, "-c:v", "jpeg3d", path)
        quality = view_psnr(samples(path, "mvdextract=view=1"), samples(source, "mvdextract=view=1"))
        report(f"{source.name}: smaller, with a right view of {quality:.1f} dB, by", 100 - 100 * path.stat().st_size / source.stat().st_size, "%")
        ffmpeg("-i", source, "-c:v", "jpeg3d", "-lossless", 1, path)
        report("  its size without loss", path.stat().st_size / source.stat().st_size, "x", "<= 0.93")


def decoding(path: Path, threads: int, runs: int) -> Cost:
    """Of one picture, with start-up subtracted."""
    long, short = (cost(["-threads", threads, "-loop", 1, "-i", path, "-frames:v", count, "-f", "null", "-"], runs) for count in (1 + runs**2, 1))
    single = cost(["-threads", threads, "-i", path, "-f", "null", "-"], 1)
    return Cost((long.cpu - short.cpu) / runs**2, (long.wall - short.wall) / runs**2, single.megabytes)


def speed() -> None:
    u, path = time_unit(), SCRATCH / "speed.jpg"
    for size in ("1920x1080", "6000x4000"):
        parts = inputs(*(enlarged(scenes()[1] / f"{name}.png", size) for name in ("view1", "disp1", "view5")))
        # Enlarged pictures are unnaturally smooth, so they get a sensor's noise.
        noisy = "[0]noise=alls=4[l];[2]noise=alls=4:all_seed=2[r];[l][1][r]"
        merge: list[Argument] = [*parts, "-lavfi", f"{noisy}mvdmerge=in=vdv:dmin=0:dmax=127.5*w/695:invalid=0"]
        runs = 3 if size == "1920x1080" else 1
        before = cost([*merge, "-f", "null", "-"], runs)
        one, two = (cost([*merge, "-c:v", "jpeg3d", "-threads", threads, path], runs) for threads in (1, 2))
        back, back_two = (decoding(path, threads, runs) for threads in (1, 2))
        if size == "1920x1080":
            report("encoding a 1080p pair with depth", (one.cpu - before.cpu) / u, "u", "<= 800")
            report("  speed on two threads", (one.wall - before.wall) / (two.wall - before.wall), "x")
            report("decoding it", back.cpu / u, "u", "<= 150")
            report("  speed on two threads", back.wall / back_two.wall, "x")
        else:
            report("memory to encode a pair of 24 megapixels", two.megabytes, "MB", "<= 2000")
            report("  to decode it", back_two.megabytes, "MB", "<= 2000")


SECTIONS = {"rates": rates, "depth": depth, "cameras": cameras, "speed": speed}
