"""Whole commands as users type them, in frames a second on two threads."""

from harness import DATA, SCRATCH, Argument, cost, ffmpeg, report

FRAMES = 42


def speed() -> None:
    pair, archive, film = (SCRATCH / name for name in ("everyday-pair.mvd", "everyday.mvd", "everyday.mp4"))
    quick: list[Argument] = ["-frames:v", FRAMES, "-preset", "veryfast"]
    ffmpeg("-i", DATA / "video/street_mvhevc.mov", "-lavfi", "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv", *quick, pair)
    ffmpeg("-i", pair, "-vf", "depthest", *quick, archive)
    ffmpeg("-i", pair, "-vf", "mvdextract", *quick, film)
    model = f"model={DATA / 'models/standin.onnx'}"
    for source, graph in ((film, f"depthest={model},dibr=layout=sbs"), (film, f"depthest={model}:preset=fast,dibr=layout=sbs"), (pair, "depthest"),
                          (pair, "depthest=preset=fast"), (archive, "dibr=pos=0.5"), (archive, "rayprefilter=display=portrait:layout=quilt"), (archive, "cgh")):
        seconds = cost(["-filter_threads", 2, "-i", source, "-vf", graph, "-f", "null", "-"], 1).wall
        report(f"{source.name}: {graph.replace(model, 'model=standin')}", FRAMES / seconds, "fps")


SECTIONS = {"speed": speed}
