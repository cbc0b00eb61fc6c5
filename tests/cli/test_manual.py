"""The manual's commands run, and its option tables match the programs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from tools import BIN, DATA, DEFAULT_MODEL, HEADLESS, ROOT, brightness_model, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCENE = "mvdsrc=s=320x180:d=0.4"
# The files that the commands take for granted.
MATERIAL = {
    "film.mp4": f"{SCENE},mvdextract;sine=d=0.4",
    "l.mov view1.png title.png": f"{SCENE},mvdextract",
    "one.mvd two.mvd": f"{SCENE};sine=d=0.4",
    "logo.png": "testsrc2=s=64x32:alpha=200,format=rgba",
    "r.mov view5.png": f"{SCENE},mvdextract=view=1",
    "depth.mp4 ld.mkv disp1.png millimetres.png": f"{SCENE},mvdextract=part=depth",
    "rd.mkv disp5.png": f"{SCENE},mvdextract=view=1:part=depth",
    "take.mvd DSCF0001.MPO": SCENE,
    "hdr.mvd": f"{SCENE},format=yuv420p10le,setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc",
    "sbs.mkv": f"{SCENE},mvdextract=layout=sbs",
    "rgbd.png": f"{SCENE},mvdextract=layout=rgbd",
    "quilt.png": f"{SCENE}:views=6,mvdextract=layout=quilt:grid=3x2",
}
FILTERS = "mvdsrc mvdmerge mvdextract dibr depthest depthrefine depthfuse rayprefilter lenticular"
SHARED_PAGES = {"filter=mvdapply": "editing", "filter=mvdoverlay": "editing",
                "filter=mvdrectify": "rigs", "filter=cgh": "holograms", "filter=holorecon": "holograms", "encoder=jpeg3d": "photos", "encoder=jps": "photos",
                "decoder=exr3d": "renders", "encoder=mvhevc": "spatial", "encoder=photo3d": "spatial"}
COMPONENTS = {**{f"filter={name}": name for name in FILTERS.split()}, "encoder=mvd": "mvd", **SHARED_PAGES}


def examples():
    for page in PAGES:
        blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.S)
        # The tutorial's steps build on one another.
        for number, block in enumerate(["".join(blocks)] if page.stem == "tutorial" else blocks):
            yield pytest.param(block, id=f"{page.stem}-{number}")


@pytest.fixture(scope="module")
def material(tmp_path_factory):
    folder = tmp_path_factory.mktemp("material")
    for names, graph in MATERIAL.items():
        for name in names.split():
            run("-lavfi", graph, *(["-frames:v", 1] if name.endswith((".png", ".MPO")) else []), folder / name)
    if DATA.is_dir():
        run("-i", DATA / "video/street_mvhevc.mov", "-t", 0.1, "-c", "copy", folder / "spatial.mov")
        shutil.copy(DATA / "phone/gdepth_table.jpg", folder / "IMG_0001.JPG")
        for number in (1, 2):
            shutil.copy(DATA / "exr/cube0001.exr", folder / f"shot.{number:04d}.exr")
    (folder / "visual.json").write_text('{"pitch": 52, "slope": -7, "center": 0.5, "DPI": 324, "screenW": 1536, "screenH": 2048}')
    (folder / "cameras.txt").write_text("".join(f"cam{n}\n320 0 160\n0 320 90\n0 0 1\n0 0\n1 0 0 {n}\n0 1 0 {n * n / 20}\n0 0 1 0\n" for n in range(3)))
    (folder / "grade.cube").write_text("LUT_3D_SIZE 2\n" + "".join(f"{n & 1} {n >> 1 & 1} {n >> 2}\n" for n in range(8)))
    (folder / "film.srt").write_text("1\n00:00:00,100 --> 00:00:00,300\nHello\n")
    for name in ("depth-anything-v2-small", "metric"):
        brightness_model(folder / f"{name}.onnx")
    (folder / "photos").mkdir()
    shutil.copy(folder / "DSCF0001.MPO", folder / "photos")
    (folder / "list.txt").write_text("file take.mvd\nfile take.mvd\n")
    return folder


@pytest.mark.parametrize("block", examples())
def test_commands(block, material):
    if re.search(r"spatial\.mov|\.exr|IMG_", block) and not DATA.is_dir():
        pytest.skip("the real test data is absent")
    shutil.copytree(material, ".", dirs_exist_ok=True)
    preamble = 'set -eo pipefail; ffmpeg() { command ffmpeg -v level -y -nostdin "$@"; }; ffplay() { command ffplay -v level -autoexit "$@"; }\n'
    result = subprocess.run(["bash", "-c", preamble + block], capture_output=True, text=True, timeout=600,
                            env={**HEADLESS, "PATH": f"{BIN}:{os.environ['PATH']}", "AV_LOG_FORCE_NOCOLOR": "1", "FF3D_MODELS": "."})
    # ffplay exits with 0 whatever happens.
    assert result.returncode == 0 and not re.search(r"[Ee]rror|Failed(?! to initialize a hardware)|must be|needs ", result.stderr), result.stderr
    # Stock FFmpeg says these of ordinary commands, or of a machine without a screen.
    stock = "hardware accelerated renderer|deprecated pixel format|Guessed Channel Layout|ASS_FEATURE_WRAP_UNICODE"
    assert [line for line in result.stderr.splitlines() if "[warning]" in line and not re.search(stock, line)] == []


def options_of(component):
    return set(re.findall(r"^ {2,3}-?([\w-]+) +<", run("-h", component).stdout.decode(), re.M))


@pytest.mark.parametrize("component, page", COMPONENTS.items())
def test_the_reference_lists_the_options(component, page):
    options = options_of(component)
    if component == "encoder=mvd":  # Its page refers to libx264's manual for those.
        options -= options_of("encoder=libx264") - {"crf", "qp", "preset", "tune"}
    text = (ROOT / "docs" / f"{page}.md").read_text()
    tables = "".join(re.findall(r"^\| Option \|.*?\n\n|^\| Option \|.*\Z", text, re.S | re.M))
    tabled = {name for cell in re.findall(r"^\| (.*?) \|", tables, re.M) for name in re.findall(r"`-?([\w-]+)`", cell)}
    assert options and options <= set(re.findall(r"`-?([\w-]+)`", text))
    assert tabled <= set().union(*(options_of(other) for other in COMPONENTS if COMPONENTS[other] == page))


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / (target or page.name)
            assert path.exists(), (page, target)
            if anchor:
                assert anchor in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in re.findall(r"^#+ (.*)", path.read_text(), re.M)]


def test_the_manuals_pictures_can_be_drawn():
    subprocess.run([ROOT / "scripts/doc-pictures", "."], check=True, capture_output=True, env={**os.environ, "FF3D_BIN": str(BIN)})
    assert {path.name for path in Path().iterdir()} == {path.name for path in (ROOT / "docs").glob("*.jpg")}


def test_the_demo():
    if BIN != ROOT / "build/bin":
        pytest.skip("the demo would build the default programs over these")
    # A mirror that has nothing, so that the test needs no network.
    result = subprocess.run([ROOT / "scripts/demo", "out"], capture_output=True, text=True, check=True, env={**os.environ, "HF_ENDPOINT": Path.cwd().as_uri()})
    assert ("converted.mp4" if DEFAULT_MODEL.exists() else "could not be downloaded") in result.stdout
    announced = re.findall(r"^==> (\S+\.\w+): ", result.stdout, re.M)
    assert "take.mvd" in announced and all(Path("out", name).stat().st_size > 1000 for name in announced)
