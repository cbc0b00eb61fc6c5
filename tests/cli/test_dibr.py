from pathlib import Path

import numpy as np
import pytest
from tools import hashes, inputs, needs_data, noise, parts, picture, pictures, psnr, refusal, run, save, scenes, shift_between

STEPS = "mvdsrc=s=320x200:scene=steps:views=1"
STEP_DISPARITIES = np.array([-4, 0, 4, 8, 12])


def band_shifts(first, second):
    rows = first.shape[0] // 5
    return [shift_between(*(eye[band * rows + 5:(band + 1) * rows - 5] for eye in (first, second))) for band in range(5)]


@pytest.mark.parametrize("options, expected", [
    ("pos=1", -STEP_DISPARITIES), ("pos=-2", 2 * STEP_DISPARITIES), ("pos=1:converge=8", 8 - STEP_DISPARITIES),
])
def test_near_and_far_move_opposite_ways(options, expected):
    assert band_shifts(picture(STEPS), picture(f"{STEPS},dibr={options}")) == list(expected)


@pytest.mark.parametrize("layout, axis", [("sbs", 1), ("tb", 0)])
def test_stereo_has_the_left_eye_first(layout, axis):
    assert band_shifts(*np.split(picture(f"{STEPS},dibr=views=2:layout={layout}"), 2, axis)) == list(-STEP_DISPARITIES)
    assert band_shifts(*np.split(picture(f"{STEPS},dibr=layout={layout}:span=-1"), 2, axis)) == list(STEP_DISPARITIES)
    squeezed = picture(f"{STEPS},dibr=layout={layout}:half=1")
    assert squeezed.shape == (200, 320)
    assert band_shifts(*np.split(squeezed, 2, axis)) == list(-STEP_DISPARITIES // (1 + axis))


def test_default_stereo_straddles_the_screen():
    view = save("view.png", noise(40, 1000))
    for colour, parallax in (("white", -10), ("black", 15)):
        eyes = np.split(picture("mvdmerge,dibr=views=2:layout=sbs:span=2", view, f"color={colour}"), 2, 1)
        assert shift_between(*eyes) == 2 * parallax


@pytest.mark.parametrize("views, position, floor", [(2, 0.5, 40), (3, 1.3, 40), (1, 0.5, 33), (2, -0.5, 33)])
def test_views_match_the_true_pictures(views, position, floor):
    rendered = pictures(f"mvdsrc=r=2:views={views},dibr=pos={position}", pix_fmt="luma", frames=4)
    assert psnr(rendered, pictures(f"mvdsrc=r=2:pos={position}", pix_fmt="luma", frames=4)) > floor


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p10le", "gbrp16le", "gray"])
def test_a_stored_position_is_that_view(pix_fmt):
    source = f"mvdsrc=s=161x91:views=3:d=0.08,format={pix_fmt}"
    assert hashes("-lavfi", f"{source},dibr") == hashes("-lavfi", source)
    assert hashes("-lavfi", f"{source},dibr=pos=2") == hashes("-lavfi", f"{source},mvdextract=view=2")
    assert hashes("-lavfi", f"{source},dibr=views=3:layout=tb") == hashes("-lavfi", f"{source},mvdextract=views=3:layout=tb")


def test_colours_keep_their_brightness():
    for colour in ("0x303030", "0xe08020", "white"):
        view = f"color={colour}:s=64x64"
        rendered = picture("mvdmerge=dmin=-9:dmax=9,dibr=layout=sbs:half=1", view, "testsrc=s=64x64", pix_fmt="rgb24")
        assert np.array_equal(rendered, picture("null", view, pix_fmt="rgb24"))


def test_many_views_form_a_scene_of_their_own():
    row = f"{STEPS},dibr=views=5:span=2:converge=4"
    assert hashes("-lavfi", f"{row},mvdextract=view=3", "-frames:v", 1) == hashes("-lavfi", f"{STEPS},dibr=pos=0.5:converge=4", "-frames:v", 1)
    assert np.allclose(picture(f"{row},mvdextract=view=3:part=disparity", pix_fmt="grayf32le")[20::40, 160], (STEP_DISPARITIES - 4) / 2, atol=0.01)


def test_sources_leaves_views_out():
    assert np.array_equal(picture("mvdsrc,dibr=pos=1:sources=0"), picture("mvdsrc=views=1,dibr=pos=1"))


@pytest.mark.parametrize("options, size, shown_aspect", [
    ("display=portrait", (560, 420), 0.75), ("display=go", (682, 372), 0.5625), ("size=300x100:fit=pad:views=2", (100, 300), 3),
])
def test_a_circle_stays_a_circle(options, size, shown_aspect):
    y, x = np.mgrid[:360, :640]
    disc = save("disc.png", (255 * (np.hypot(x - 320, y - 180) < 80)).astype(np.uint8))
    tile = picture(f"mvdmerge,dibr={options},mvdextract=view=0", disc, "color=gray") > 128
    assert tile.shape == size
    assert tile.any(0).sum() * shown_aspect * size[0] / size[1] / tile.any(1).sum() == pytest.approx(1, abs=0.03)


def test_a_preset_gives_its_quilt_and_logs_the_name_tag():
    result = run("-lavfi", "mvdsrc,dibr=display=portrait:layout=quilt", "-frames:v", 1, "-f", "null", "-", level="info")
    assert "3360x3360" in result.log and "_qs8x6a0.75" in result.log


def test_a_still_scene_does_not_flicker():
    assert len(set(hashes("-lavfi", "mvdsrc=scene=still:views=1:d=1.2,dibr=layout=sbs:span=3:converge=auto"))) == 1


def test_commands_take_effect_and_wrong_ones_do_not():
    Path("commands").write_text("0.03 dibr pos 1; 0.07 dibr pos nonsense; 0.11 dibr converge 4;")
    base, *others = pictures(f"{STEPS},sendcmd=f=commands,dibr", frames=4)
    assert [band_shifts(base, frame)[4] for frame in others] == [-12, -12, -8]


@pytest.mark.parametrize("graph", ["dibr=pos=0.3+t", "dibr=layout=anaglyph", "dibr=layout=tb:half=1:converge=auto",
                                   "dibr=layout=quilt:grid=3x2:size=90x120", "dibr=pos=2:layout=rgbd"])
def test_threads_and_instruction_sets_agree(graph):
    command = ["-lavfi", f"mvdsrc=s=333x190:d=0.08,{graph}"]
    expected = hashes("-filter_complex_threads", 1, *command)
    for options in (["-filter_complex_threads", 5], ["-cpuflags", "0"], ["-cpuflags", "-avx512"]):
        assert hashes(*options, *command) == expected


@pytest.mark.parametrize("size", ["1x1", "2x1", "3x50", "70x3"])
def test_tiny_pictures(size):
    assert len(hashes("-lavfi", f"mvdsrc=s={size}:d=0.04,dibr=layout=sbs:span=40")) == 1


@pytest.mark.parametrize("options, words", [
    ("layout=x", "sbs, tb, quilt"), ("display=x", "portrait, go"), ("pos=foo", "pos=foo"), ("pos=0/0", "finite"), ("sources=5", "0 to 1"),
    ("half=1", "layout=sbs"), ("layout=quilt:grid=3x2:views=5", "views=5"), ("layout=sbs:views=40", "16384"), ("views=256:size=8000x4500", "2 GiB"),
])
def test_wrong_options_are_named(options, words):
    assert words in refusal(f"mvdsrc,dibr={options}")


def test_views_without_depth_can_converge_but_not_move():
    pair = "mvdsrc=s=320x200:scene=steps,mvdextract=layout=sbs,mvdmerge=in=vv:packed=h"
    assert "depthest" in refusal(f"{pair},dibr=pos=0.5")
    assert band_shifts(*np.split(picture(f"{pair},dibr=layout=sbs:converge=4"), 2, 1)) == list(4 - STEP_DISPARITIES)


def view3_psnr(scene, graph, *sources):
    even = "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0"
    return psnr(picture(f"{graph},{even}", *sources, pix_fmt="luma"), picture(even, scene / "view3.png", pix_fmt="luma"))


@needs_data
@pytest.mark.parametrize("views, floor", [(2, 40.3), (1, 33.2)])
def test_the_ten_scenes(views, floor):
    graph = f"mvdmerge=in={'vd' * views}:dmin=0:dmax=127.5:invalid=0,dibr=pos=0.5"
    names = ("view1", "disp1", "view5", "disp5")[:2 * views]
    assert np.mean([view3_psnr(scene, graph, *parts(scene.name, *names)) for scene in scenes()]) >= floor


def test_sharpening_recovers_blurry_depth():
    run(*inputs("mvdsrc=views=1,mvdextract=part=depth,scale=160:90,gblur=sigma=0.5"), "-frames:v", 1, "small.png")
    truth = picture("mvdsrc=pos=1")
    scores = [psnr(picture(f"mvdmerge=dmin=-w/64:dmax=w/32,dibr=pos=1:sharpen={on}", "mvdsrc=views=1", Path("small.png")), truth) for on in (0, 1)]
    assert scores[1] > scores[0] + 0.5


def test_the_rooms_depth_explains_its_views():
    room = "mvdsrc=scene=room:s=320x180"
    true = picture(f"{room}:pos=0.4", pix_fmt="luma")
    assert psnr(picture(f"{room},dibr=pos=0.4", pix_fmt="luma"), true) > psnr(picture(room, pix_fmt="luma"), true) + 8
