"""The general renderer, on a real rig and against the fast one on a row."""

from harness import DATA, enlarged, inputs, luma, mean, psnr, report, scenes, stage_cost, time_unit

MERGE = "dmin=0:dmax=127.5:invalid=0"


def quality() -> None:
    rig = DATA / "rig/breakdancers"
    merge = f"mvdmerge=cameras={rig}/calibParams-breakdancers.txt:znear=44:zfar=120"
    for source, target in ((1, 0), (0, 1)):
        made = luma(inputs(rig / f"color-cam{source}-f000.jpg", rig / f"depth-cam{source}-f000.png"),
                    f"{merge}:names={source},dibr=camera={target},scale=out_range=tv")
        true = luma(inputs(rig / f"color-cam{target}-f000.jpg"), "scale=out_range=tv")
        report(f"Breakdancers: camera {target} from camera {source}", psnr(made, true), "dB", ">= 32.5" if target == 0 else "")
    for layout, names in (("vdvd", "view1 disp1 view5 disp5"), ("vd", "view1 disp1")):
        fast, general = (mean(psnr(luma(inputs(*(scene / f"{name}.png" for name in names.split())), f"mvdmerge=in={layout}:{MERGE},dibr=pos=0.5{move}"),
                                   luma(inputs(scene / "view3.png"))) for scene in scenes()) for move in ("", ":y=1e-9"))
        report(f"view 3 of the ten scenes, {layout}: the general renderer", general, "dB", f">= {fast - 0.5:.2f} (fast: {fast:.2f})")


def speed() -> None:
    u = time_unit()
    stills = [enlarged(scenes()[1] / f"{name}.png") for name in ("view1", "disp1", "view5", "disp5")]
    merge, stage = "mvdmerge=in=vdvd:dmin=0:dmax=127.5*w/695:invalid=0", "dibr=pos=0.5:y=0.1:z=0.2:yaw=1:roll=2"
    one, two = (stage_cost(stills, merge, stage, 30, threads) for threads in (1, 2))
    report("1080p from two cameras", one.cpu / u, "u", "<= 60")
    report("  memory that it adds", one.megabytes, "MB", "<= 300")
    report("  speed on two threads", one.wall / two.wall, "x")


SECTIONS = {"quality": quality, "speed": speed}
