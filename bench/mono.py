"""depthest on 2D video, and depthrefine on a network's maps."""

import os
import re
import subprocess
from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np
from harness import DATA, FFMPEG, SCRATCH, Argument, Samples, cost, ffmpeg, mean, report, time_unit
from onnx_files import write_replay

CLIPS = {"5442785": "<= 8.33", "horsejump-high": "<= 25", "kite-walk": "<= 25"}
WIDTH, HEIGHT = 512, 288
SMALL = f"scale={WIDTH}:{HEIGHT}:flags=area"
NETWORK_HEIGHTS = {"fast": 210, "medium": 392, "slow": 518}


def clip(name: str) -> Path:
    return DATA / f"clips/{name}.mp4"


def with_maps(name: str) -> list[Argument]:
    return ["-i", clip(name), "-i", clip(f"{name}-da2")]


def small_maps(sources: list[Argument], graph: str) -> Samples:
    """Disparity, so that a change of the range does not count as one of depth. It is reduced here, since swscale clips floats."""
    with subprocess.Popen([FFMPEG, "-v", "error", *map(str, sources), "-lavfi", f"{graph},mvdextract=part=disparity", "-f", "rawvideo", "-"],
                          stdout=subprocess.PIPE) as process:
        width, height = (int(cv2.VideoCapture(str(sources[1])).get(side)) for side in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT))
        maps = []
        while process.stdout and (data := process.stdout.read(4 * width * height)):
            maps.append(cv2.resize(np.frombuffer(data, "<f4").reshape(height, width), (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA))
    return np.array(maps, np.float64)


def replay(name: str, preset: str) -> Path:
    """A model that gives the clip's recorded maps, at the size at which the real one would."""
    height = NETWORK_HEIGHTS[preset]
    width = 14 * round(height * 16 / 9 / 14)
    thumbnails = ffmpeg("-i", clip(name), "-vf", "scale=64:36:flags=area+accurate_rnd+full_chroma_int", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")
    maps = ffmpeg(*with_maps(name), "-lavfi", f"mvdmerge,mvdextract=part=depth,scale={width}:{height}:flags=area", "-pix_fmt", "gray16le", "-f",
                  "rawvideo", "-")
    return write_replay(SCRATCH / "replay.onnx", np.frombuffer(thumbnails, np.uint8).reshape(-1, 36, 64, 3),
                        np.frombuffer(maps, "<u2").reshape(-1, height, width))


def misplaced(maps: Samples, own: Samples) -> float:
    """The percentage of pixels that are off by a tenth of the range of the network's own map, after a fit of scale and offset."""
    def one(found: Samples, true: Samples) -> float:
        found, true = found - found.mean(), true - true.mean()
        return float(100 * np.mean(np.abs(found * np.sum(found * true) / np.sum(found**2) - true) > np.ptp(np.percentile(true, (1, 99))) / 10))
    return mean(map(one, maps, own))


def flickers(name: str, videos: list[Samples]) -> list[float]:
    """In percent of the map's standard deviation: how far a frame is from the mean of those around it, where optical flow matches their pictures."""
    grey = np.frombuffer(ffmpeg("-i", clip(name), "-vf", SMALL, "-pix_fmt", "gray", "-f", "rawvideo", "-"), np.uint8).reshape(-1, HEIGHT, WIDTH)
    flow = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    flow.setFinestScale(1)
    grid = np.dstack(np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))).astype(np.float32)
    scores = []
    for frame in range(1, len(grey) - 1):
        places = {other: grid + flow.calc(grey[frame], grey[other], None) for other in (frame - 1, frame + 1)}
        matches = np.all([cv2.absdiff(cv2.remap(grey[other], place, None, cv2.INTER_LINEAR), grey[frame]) <= 8 for other, place in places.items()], 0)
        around = [sum(cv2.remap(maps[other], place, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE) for other, place in places.items()) / 2
                  for maps in videos]
        scores.append([100 * np.abs(middle - maps[frame])[matches].mean() / maps[frame].std() for middle, maps in zip(around, videos)])
    return list(np.mean(scores, 0))


def share_of_frames(name: str, stage: str) -> float:
    log = subprocess.run([FFMPEG, "-i", clip(name), "-vf", stage, "-f", "null", "-"], capture_output=True, text=True).stderr
    runs, frames = re.findall(r"the model ran on (\d+) of (\d+)", log)[0]
    return 100 * int(runs) / int(frames)


def carried() -> None:
    errors = []
    for name, most_frames in CLIPS.items():
        own = small_maps(with_maps(name), "mvdmerge")
        videos = {"depthrefine=temporal=1": small_maps(with_maps(name), "mvdmerge,depthrefine=temporal=1")}
        for preset in NETWORK_HEIGHTS:
            stage = f"depthest=model={replay(name, preset)}:preset={preset}"
            maps = videos[f"preset={preset}"] = small_maps(["-i", clip(name)], stage)
            report(f"{name}, preset={preset}: misplaced", misplaced(maps, own), "%")
            if preset == "medium":
                errors.append(misplaced(maps, own))
                report("  frames that the network saw", share_of_frames(name, stage), "%", most_frames)
        theirs, *ours = flickers(name, [own, *videos.values()])
        report(f"{name}: flicker of the recorded maps", theirs, "%")
        for what, flicker in zip(videos, ours):
            report(f"  against that, {what}", flicker / theirs, "x", "<= 0.5")
    report("misplaced with preset=medium, mean of the clips", mean(errors), "%", "<= 0.4")


def speed() -> None:
    u, frames, film = time_unit(), 80, SCRATCH / "film.nut"
    ffmpeg("-i", clip("kite-walk"), "-vf", "scale=1920:1080,setsar=1", "-c:v", "rawvideo", film)
    default = Path(os.environ.get("FF3D_MODELS", Path.home() / ".cache/ff3d"), "depth-anything-v2-small.onnx")
    model = default if default.exists() else DATA / "models/standin.onnx"

    def run(graph: str, count: int, threads: int, runs: int) -> tuple[float, float]:
        taken = cost(["-filter_threads", threads, "-i", film, "-vf", f"trim=end_frame={count},{graph}", "-f", "null", "-"], runs)
        return taken.cpu, taken.wall

    reading = (run("null", frames, 1, 3)[0] - run("null", 2, 1, 3)[0]) / (frames - 2)
    for preset, goal in (("fast", "<= 8"), ("medium", "<= 20"), ("slow", "<= 20")):
        stage = f"depthest=model={replay('kite-walk', preset)}:preset={preset}"
        report(f"1080p, preset={preset}, all but the network", ((run(stage, frames, 1, 2)[0] - run(stage, 2, 1, 2)[0]) / (frames - 2) - reading) / u, "u", goal)
        count = 8 if preset == "slow" else frames
        report(f"  with {model.name} and dibr=layout=sbs, on two threads",
               count / run(f"depthest=model={model}:preset={preset},dibr=layout=sbs", count, 2, 1)[1], "fps")


SECTIONS = {"carried": carried, "speed": speed}
