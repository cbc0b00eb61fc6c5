"""mvdapply against the same filters on each view, mvdoverlay, and the check of the base view."""

from harness import SCRATCH, cost, enlarged, graph_cost, report, scenes, stage_cost, time_unit

MERGE = "mvdmerge=in=vdvd:dmin=0:dmax=127.5*w/695:invalid=0"
CUBE = SCRATCH / "grade.cube"
CONSTANT_RATE = "settb=1/25,setpts=N,fps=25"
GRAPHS = [f"crop=1920:800,lut3d={CUBE},fade=in:0:25,format=yuv420p", "scale=1280:720", "hflip", "pad=2048:1080:64:0", "crop=1280:720:n:n", "gblur=sigma=4",
          "setfield=tff,yadif", f"{CONSTANT_RATE},telecine", "zoompan=z=1.2:d=1:s=1920x1080",
          f"{CONSTANT_RATE},split,xfade=duration=9", f"{CONSTANT_RATE},split,xfade=wipeleft:duration=9"]


def speed() -> None:
    u = time_unit()
    CUBE.write_text("LUT_3D_SIZE 2\n" + "".join(f"{n & 1} {n >> 1 & 1} {n >> 2}\n" for n in range(8)))
    stills = [enlarged(scenes()[1] / f"{name}.png") for name in ("view1", "disp1", "view5", "disp5")]
    for graph in GRAPHS:
        alone = 2 * stage_cost(stills[:1], "null", graph, 60).cpu
        report(f"two views and maps: {graph.replace(str(CUBE), 'x')}"[:72], stage_cost(stills, MERGE, f"mvdapply='{graph}'", 60).cpu / u, "u",
               f"<= {1.15 * alone / u + 4:.2f} (the filters: {alone / u:.2f})")
    one, two = (stage_cost(stills, MERGE, "mvdapply=hqdn3d", 60, threads).wall for threads in (1, 2))
    report("hqdn3d, which has no threads of its own: speed on two", one / two, "x", ">= 1.5")
    title = "null[scene];color=white@0.8:s=1200x120,format=rgba,trim=end_frame=1[title];[scene][title]mvdoverlay=360:900"
    for disparity in ("20.5", "auto"):
        report(f"mvdoverlay of 1200x120 at disparity={disparity}", stage_cost(stills, MERGE, f"{title}:{disparity}").cpu / u, "u")


def check() -> None:
    """Only frames with several views have a checksum, which one stage writes and the next verifies."""
    views = [enlarged(scenes()[1] / "view1.png")]
    several, single = (graph_cost(views, f"split,mvdmerge=in={kind},trim=end_frame=1,loop=-1:1,setpts=N,mvdextract", 3000).cpu / 3000 for kind in ("vv", "vd"))
    report("opening a 1080p frame with its check", several / time_unit(), "u", "<= 0.3")
    report("  one with a single view, which has only the thumbnail's", single / time_unit(), "u")


def memory() -> None:
    graph = ("mvdsrc=s=320x180,mvdapply='split[a][b];[b]scale=80:44[c];[a][c]overlay,yadif,telecine,pad=340:200'[m];"
             "testsrc2=s=64x32[o];[m][o]mvdoverlay=disparity=auto")
    short, long = (cost(["-lavfi", graph, "-frames:v", frames, "-f", "null", "-"], 1).megabytes for frames in (300, 3000))
    report("peak memory for 3000 frames against 300", long / short, "x", "<= 1.1")


SECTIONS = {"speed": speed, "check": check, "memory": memory}
