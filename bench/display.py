"""rayprefilter and lenticular."""

from pathlib import Path

from harness import DATA, EVEN_420, ffmpeg, inputs, luma, mean, psnr, report, scenes, stage_cost, time_unit
from render import RANGE, TWO_VIEWS, art

MERGE = f"mvdmerge=in=vdvd:{RANGE}:invalid=0"
QUILT = "display=portrait:layout=quilt"


def sources(scene: Path) -> list[Path]:
    return [scene / name for name in TWO_VIEWS]


def accuracy() -> None:
    for options in ("views=8:converge=auto", "views=8", "views=48:size=420x560:converge=auto:span=2"):
        graph = f"{MERGE},rayprefilter={options}:layout=quilt"
        scores = [psnr(luma(inputs(*sources(scene)), graph), luma(inputs(*sources(scene)), f"{graph}:method=literal")) for scene in scenes()]
        report(f"fast against literal, {options}", mean(scores), "dB", ">= 38")
        report("  the worst scene", min(scores), "dB")


def speed() -> None:
    u = time_unit()
    stills, merge = art(1)
    for options in ("span=0.25", "span=1", "span=4:converge=auto", "span=16"):
        plain, filtered = (stage_cost(stills, merge, f"{name}={QUILT}:{options}", 10) for name in ("dibr", "rayprefilter"))
        report(f"48-view quilt, {options}: rayprefilter against dibr ({plain.cpu / u:.0f} u)", filtered.cpu / plain.cpu, "x", "<= 2.5")
    report("  memory added", filtered.megabytes, "MB", "<= 500")
    views = f"{merge},trim=end_frame=1,rayprefilter=display=portrait,loop=-1:1"
    panel = stage_cost(stills, views, f"lenticular=calibration={DATA}/displays/portrait.json", 30)
    report("lenticular, 1536x2048 from 48 views", panel.cpu / u, "u", "<= 20")


def coded_bytes(scene: Path, span: float, amount: int) -> int:
    """Each view is an intra picture."""
    graph = f"{MERGE},rayprefilter=views=8:converge=auto:span={span}:amount={amount}:layout=tb,format=yuv444p,untile=1x8,{EVEN_420}"
    return len(ffmpeg(*inputs(*sources(scene)), "-lavfi", graph, "-c:v", "libx264", "-qp", 30, "-g", 1,
                      "-bsf:v", "filter_units=remove_types=6", "-f", "h264", "-"))


def saving() -> None:
    for span in (0.25, 0.5, 1, 2, 4):
        ratio = mean(coded_bytes(scene, span, 1) / coded_bytes(scene, span, 0) for scene in scenes())
        report(f"x264 bytes, filtered against unfiltered, 8 views, span={span}", ratio, "x", "<= 0.8" if span == 1 else "")


SECTIONS = {"accuracy": accuracy, "speed": speed, "saving": saving}
