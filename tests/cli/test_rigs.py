"""Calibrated cameras, and moves off the row. Expected places come from projecting points here."""

import json
from pathlib import Path

import numpy as np
import pytest
from tools import DATA, ROOT, hashes, inputs, needs_data, noise, picture, probe, psnr, refusal, run, save

WIDTH, HEIGHT, ZNEAR, ZFAR = 240, 160, 20, 80
ARC = "mvdsrc=s=480x270:arc=5"
DANCERS = DATA / "rig/breakdancers"


def turn(axis, degrees):
    cosine, sine, (a, b) = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), [(1, 2), (2, 0), (0, 1)][axis]
    matrix = np.eye(3)
    matrix[a, a], matrix[a, b], matrix[b, a], matrix[b, b] = cosine, -sine, sine, cosine
    return matrix


class Camera:
    """Given as RVS gives it. K, R and C have x right, y down and z forward, and pixel centres at whole numbers."""
    AXES = np.array([[0, -1, 0], [0, 0, -1], [1, 0, 0]])

    def __init__(self, position, angles, centre=(118, 83)):
        self.position, self.angles = position, angles
        self.k = np.array([[300, 0, centre[0]], [0, 304, centre[1]], [0, 0, 1]], float)
        self.r = self.AXES @ (turn(2, angles[0]) @ turn(1, angles[1]) @ turn(0, angles[2])).T @ self.AXES.T
        self.c = self.AXES @ position

    def project(self, point):
        seen = self.k @ self.r @ (point - self.c)
        return seen[:2] / seen[2]

    def distance_to_wall(self, z):
        y, x = np.mgrid[:HEIGHT, :WIDTH]
        return (z - self.c[2]) / (np.stack([x, y, np.ones_like(x)], -1) @ np.linalg.inv(self.k).T @ self.r)[..., 2]


RIG = [Camera((2, 1, 0.5), (-5, 2, 3)), Camera((1, -3, -1), (6, -3, -2), (125, 77))]


def write_rig(kind, cameras, size=(WIDTH, HEIGHT), depth_range=(ZNEAR, ZFAR)):
    def rows(matrix):
        return "".join(" ".join(map(repr, row)) + "\n" for row in matrix.tolist())

    flip, text = np.diag([1, -1, 1]), ""
    for number, camera in enumerate(cameras):
        if kind == "vsrs":
            text += f"param_cam{number}\n{rows(camera.k)}0\n0\n{rows(np.column_stack([camera.r, camera.c]))}\n"
        else:
            k, r = np.array([[1, 0, 0], [0, -1, HEIGHT - 1], [0, 0, 1]]) @ camera.k @ flip, flip @ camera.r @ flip
            text += f"{number}\n{rows(k)}0 0\n{rows(np.column_stack([r, -r @ flip @ camera.c]))}\n"
    if kind == "json":
        text = json.dumps({"cameras": [{"Name": f"v{number}", "Position": camera.position, "Rotation": camera.angles, "Resolution": size,
                                        "Depth_range": depth_range, "Projection": "Perspective", "Focal": [300, 304],
                                        "Principle_point": (camera.k[:2, 2] + 0.5).tolist()} for number, camera in enumerate(cameras)]}, indent=1)
    Path("rig.txt").write_text(text)
    return "cameras=rig.txt" + f":znear={ZNEAR}:zfar={ZFAR}" * (kind != "json")


def codes(distance):
    return np.round(65535 * (1 / distance - 1 / ZFAR) / (1 / ZNEAR - 1 / ZFAR) * np.ones((HEIGHT, WIDTH))).astype(np.uint16)


def mark(place):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    return save("view.png", np.round(250 * np.exp(-((x - place[0]) ** 2 + (y - place[1]) ** 2) / 12)).astype(np.uint8))


def place_of_mark(image):
    y, x = np.mgrid[:image.shape[0], :image.shape[1]]
    return np.array([(x * image).sum(), (y * image).sum()]) / image.sum()


@pytest.mark.parametrize("kind", ["vsrs", "microsoft", "json"])
@pytest.mark.parametrize("scale", [1, 2])
def test_every_format_puts_a_point_on_the_same_pixel(kind, scale):
    point = np.array([3, -2, 40.0])
    depth = save("depth.png", codes(40 if kind == "microsoft" else RIG[0].distance_to_wall(40)))
    found = picture(f"mvdmerge={write_rig(kind, RIG)}:names=0,scale=iw*{scale}:-1,dibr=camera=1", mark(RIG[0].project(point)), depth)
    assert place_of_mark(found) == pytest.approx((RIG[1].project(point) + 0.5) * scale - 0.5, abs=0.1)


@pytest.mark.parametrize("kind", ["vsrs", "microsoft", "json", "middlebury"])
def test_a_parallel_row_takes_the_fast_path_with_its_principal_points(kind):
    row = [Camera((0, 0, 0), (0, 0, 0)), Camera((0, -2, 0), (0, 0, 0), (130, 83))]
    view, depth, options = save("view.png", noise(HEIGHT, WIDTH)), save("depth.png", codes(30)), write_rig(kind, row)
    if kind == "middlebury":
        Path("rig.txt").write_text("cam0=[300 0 118; 0 304 83; 0 0 1]\ncam1=[300 0 130; 0 304 83; 0 0 1]\n"
                                   f"doffs=12\nbaseline=2\nwidth={WIDTH}\nheight={HEIGHT}\n")
        depth, options = save("depth.png", np.full((HEIGHT, WIDTH), 8, np.uint8)), "cameras=rig.txt"
    merge = f"mvdmerge=in=vdv:{options}"
    assert "a parallel row" in run(*inputs(view, depth, view), "-lavfi", f"{merge},depthfuse", "-f", "null", "-", level="info").log
    assert picture(f"{merge},mvdextract=part=disparity", view, depth, view, pix_fmt="grayf32le") == pytest.approx(300 * 2 / 30 - 12, abs=0.01)
    assert np.array_equal(picture(f"{merge},dibr=camera=1:sources=0", view, depth, view)[:, :-8], noise(HEIGHT, WIDTH)[:, 8:])


@pytest.mark.parametrize("pix_fmt, kind, white", [("yuv420p", "u1", 255), ("yuv420p10le", "<u2", 1023), ("gray16le", "<u2", 65535)])
def test_raw_mpeg_depth_is_full_range(pix_fmt, kind, white):
    Path("depth.yuv").write_bytes(np.full(WIDTH * HEIGHT * (3 if "420" in pix_fmt else 2) // 2, white // 3, kind).tobytes())
    raw = ("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", f"{WIDTH}x{HEIGHT}", "-i", "depth.yuv")
    options = write_rig("vsrs", [Camera((0, -x, 0), (0, 0, 0)) for x in (0, 2)])
    found = picture(f"[1][0]mvdmerge={options}:names=0,mvdextract=part=disparity", mark((9, 9)), pix_fmt="grayf32le", before=raw)
    assert found == pytest.approx(600 * (1 / ZFAR + (1 / ZNEAR - 1 / ZFAR) / 3), abs=0.01)


@pytest.mark.parametrize("move, position, angles", [("y=2", (0, 0, 2), (0, 0, 0)), ("z=9", (9, 0, 0), (0, 0, 0)), ("yaw=6", (0, 0, 0), (-6, 0, 0)),
                                                    ("pitch=5", (0, 0, 0), (0, -5, 0)), ("roll=30", (0, 0, 0), (0, 0, 30)),
                                                    ("pos=2:y=-1:z=4:yaw=-3:pitch=2:roll=9", (4, -2, -1), (3, -2, 9))])
def test_moves_from_one_picture_with_depth(move, position, angles):
    start, moved, point = Camera((0, 0, 0), (0, 0, 0), (119.5, 79.5)), Camera(position, angles, (119.5, 79.5)), np.array([3, -2, 40.0])
    start.k[1, 1] = moved.k[1, 1] = 300
    found = picture(f"mvdmerge=focal=300:baseline=1:znear={ZNEAR}:zfar={ZFAR},dibr={move}", mark(start.project(point)), save("depth.png", codes(40)))
    assert place_of_mark(found) == pytest.approx(moved.project(point), abs=0.1)


def test_with_relative_depth_the_screen_plane_stays_as_the_camera_rises():
    steps = "mvdsrc=s=200x200:scene=steps:views=1,format=gray"
    before, after = picture(steps), picture(f"{steps},dibr=y=1")
    assert np.array_equal(after[50:70], before[50:70]) and np.abs(after[138:158] - before[130:150]).max() <= 1


def test_no_cracks_and_no_foreground_in_holes():
    view, depth = np.full((HEIGHT, WIDTH), 60, np.uint8), np.zeros((HEIGHT, WIDTH), np.uint8)
    view[50:110, 90:150], depth[50:110, 90:150] = 250, 255
    found = picture("mvdmerge=focal=300:baseline=1:znear=20:zfar=80,dibr=z=8:y=1:pos=1", save("v.png", view), save("d.png", depth))
    square = np.zeros(found.shape, bool)
    # 60 pixels at 20 become 100 at 12, and move by 25.
    square[55:155, 45:145] = True
    near_outline = np.zeros(found.shape, bool)
    near_outline[50:160, 40:150], near_outline[59:151, 49:141] = True, False
    # The cubic rings below the wall's grey beside so hard an edge, but nothing of the square is left there.
    wall = found[~square & ~near_outline]
    assert found[square & ~near_outline].min() >= 249 and wall.max() <= 61 and np.mean(wall == 60) > 0.95


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrp12le", "yuva444p"])
def test_the_path_follows_the_arc(pix_fmt):
    rig = f"{ARC}:views=3,format={pix_fmt}"
    for position in (0.3, 1.5):
        assert psnr(picture(f"{rig},dibr=pos={position}", pix_fmt="luma"), picture(f"{ARC}:pos={position},format={pix_fmt}", pix_fmt="luma")) > 36
    assert hashes("-lavfi", f"{rig},dibr=camera=2", "-frames:v", 1) == hashes("-lavfi", f"{rig},mvdextract=view=2", "-frames:v", 1)


def test_views_of_a_rig_are_a_rig_again():
    again = picture(f"{ARC}:views=3,dibr=views=2:span=1,dibr=pos=0.5", pix_fmt="luma")
    assert psnr(again, picture(f"{ARC}:pos=1", pix_fmt="luma")) > 33


def test_an_archive_keeps_the_cameras():
    run("-lavfi", f"{ARC}:d=0.08,format=yuv420p", "-lossless", 1, "rig.mvd")
    assert hashes("-i", "rig.mvd", "-vf", "dibr=pos=0.4:y=0.3") == hashes("-lavfi", f"{ARC}:d=0.08,format=yuv420p,dibr=pos=0.4:y=0.3")
    run("-i", "rig.mvd", "lossy.mvd")
    assert probe(Path("lossy.mvd"), "-show_streams")["streams"][0]["tags"]["mvd_mode"] == "simulcast"


def test_a_released_rig_still_opens():
    assert psnr(picture("dibr=pos=0.5", ROOT / "tests/files/mvd-2-rig.mvd", pix_fmt="luma"), picture("mvdsrc=s=65x37:arc=5:pos=0.5", pix_fmt="luma")) > 29


@pytest.mark.parametrize("stage, output", [("depthfuse", []), ("depthest", []), ("rayprefilter", []), ("cgh", []),
                                           ("null", ["-mode", "global", "a.mvd"]), ("null", ["-c:v", "jpeg3d", "a.jpg"])])
def test_stages_that_need_a_row_name_mvdrectify(stage, output):
    output = output or ["-f", "null", "-"]
    assert "mvdrectify" in refusal(f"{ARC},{stage}", output=output)
    run("-lavfi", f"{ARC},mvdrectify,{stage}", "-frames:v", 1, *output)


def test_rectified_views_are_a_row():
    row = f"{ARC}:views=3,mvdrectify"
    assert psnr(picture(f"{row},dibr=pos=1:sources=0|2")[20:-20, 40:-40], picture(f"{row},mvdextract=view=1")[20:-20, 40:-40]) > 31
    assert psnr(picture(f"{row},dibr=camera=1")[20:-20, 40:-40], picture(f"{ARC}:pos=1")[20:-20, 40:-40]) > 31


def test_a_pair_without_depth_is_rectified_for_depthest():
    point = np.array([3, -2, 40.0])
    views = [mark(camera.project(point)).rename(f"{number}.png") for number, camera in enumerate(RIG)]
    left, right = (place_of_mark(picture(f"mvdmerge=in=vv:{write_rig('json', RIG)},mvdrectify,mvdextract=view={view}", *views)) for view in (0, 1))
    assert left[1] == pytest.approx(right[1], abs=0.1)


@pytest.mark.parametrize("kind, change, options, words", [
    ("vsrs", {}, ":names=7", "the names are param_cam0, param_cam1"), ("vsrs", {}, "", "names=a|b"), ("vsrs", {}, ":names=0|1", "names has 2"),
    ("json", {"size": (640, 480)}, ":names=v1", "line 45: camera v1 is calibrated for 640x480"),
    ("json", {"depth_range": (9, 3)}, ":names=v0", "line 19: Depth_range"),
    ("vsrs", {}, ":names=0:znear=0", "add znear"), ("vsrs", {}, ":names=0:camera_format=json", "not JSON"),
    ("vsrs", {}, ":names=0,dibr=camera=x", "the names are")])
def test_refusals(kind, change, options, words):
    assert words in refusal(f"mvdmerge={write_rig(kind, RIG, **change)}{options}", mark((9, 9)), save("depth.png", codes(40)))


@needs_data
def test_breakdancers():
    files = [DANCERS / f"{part}-cam{number}-f000.{suffix}" for number in (1, 0) for part, suffix in (("color", "jpg"), ("depth", "png"))]
    merge, true = f"mvdmerge=cameras={DANCERS}/calibParams-breakdancers.txt:znear=44:zfar=120", picture("scale=out_range=tv", files[2], pix_fmt="luma")
    assert psnr(picture("scale=out_range=tv", files[0], pix_fmt="luma"), true) == pytest.approx(23.4, abs=0.1)
    run(*inputs(*files[:2]), "-lavfi", f"{merge}:names=1,dibr=camera=0", "cam0.png")
    assert psnr(picture("null", Path("cam0.png"), pix_fmt="luma"), true) > 32.5
    run(*inputs(*files), "-lavfi", f"{merge}:in=vdvd:names=1|0,mvdrectify,depthfuse", "-mode", "global", "-crf", 15, "row.mvd")
    assert psnr(picture("dibr=camera=0", Path("row.mvd"), pix_fmt="luma"), picture("null", files[2], pix_fmt="luma")) > 29


@needs_data
@pytest.mark.parametrize("name, size, names", [("cam_param_balloons", "1024x768", "1|5"), ("cam_param_champagne", "1280x960", "37|39|41"),
                                               ("cam_param_poznan_street", "1920x1088", "3|4|5")])
def test_mpegs_rows_are_rows(name, size, names):
    count = names.count("|") + 1
    graph = f"color=s={size},split={count},mvdmerge=in={'v' * count}:cameras={DATA}/rig/cameras/{name}.txt:names={names}"
    assert "a parallel row" in run("-lavfi", graph, "-frames:v", 1, "-f", "null", "-", level="info").log
