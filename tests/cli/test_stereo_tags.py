"""A stereo tag is followed on the way in, and says what the picture is on the way out."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from tools import DATA, STREET, STREET_PAIR, needs_data, picture, pictures, probe, psnr, refusal, run

SCENE = "mvdsrc=s=192x108:d=0.4"
UNPACK = "mvdmerge=in=vv:packed=h"


def stream(path):
    return probe(Path(path), "-show_streams")["streams"][0]


def crossed(name, *options):
    run("-lavfi", f"{SCENE},mvdextract=layout=sbs,stereo3d=sbsl:sbsr,sidedata=delete,format=yuv420p", "-qp", 0, "-g", 3, *options, name)
    return Path(name)


def test_an_eye_order_given_only_at_keyframes_holds_throughout():
    data = crossed("a.h264", "-x264-params", "frame-packing=3").read_bytes()
    # x264 always says that the left eye is first. In the SEI, that is the low bits of the second byte.
    data, count = re.subn(rb"(\x01\x06\x2d.\x81)\x81", b"\\1\x82", data, flags=re.S)
    assert count == 4
    Path("a.h264").write_bytes(data)
    left = pictures(f"{UNPACK},mvdextract=view=0", Path("a.h264"), pix_fmt="luma", frames=10)
    assert psnr(left, pictures(f"{SCENE},mvdextract", pix_fmt="luma", frames=10)) > 50


@pytest.mark.parametrize("graph, mode", [
    ("mvdextract=layout=sbs", "left_right"), ("mvdextract=layout=tb", "top_bottom"), ("dibr=layout=sbs:span=-1", "right_left"), ("mvdextract=view=1", None),
    ("mvdextract", None), ("mvdextract=layout=anaglyph", None), ("mvdextract=layout=quilt:grid=2x1", None), ("lenticular=size=192x108:pitch=2", None)])
def test_the_outputs_tag_is_the_pictures(graph, mode):
    run("-i", crossed("in.mkv", "-metadata:s:v", "stereo_mode=right_left"), "-vf", f"{UNPACK},{graph}", "-c:v", "ffv1", "out.mkv")
    assert stream("out.mkv")["tags"].get("stereo_mode") == mode


def test_the_users_own_tag_is_kept_and_mvd_tags_are_not():
    run("-lavfi", SCENE, "a.mvd")
    run("-i", "a.mvd", "-vf", "mvdextract=layout=anaglyph", "-metadata:s:v", "stereo_mode=anaglyph_cyan_red", "out.mkv")
    tags = stream("out.mkv")["tags"]
    assert tags["stereo_mode"] == "anaglyph_cyan_red" and not any(key.lower().startswith("mvd") for key in tags)


@pytest.mark.parametrize("layout, packing", [("sbs", "h"), ("tb", "v")])
def test_matroskas_display_size_is_one_eyes(layout, packing):
    run("-lavfi", f"{SCENE},dibr=layout={layout}:half=1", "half.mkv")
    data = Path("half.mkv").read_bytes()
    width, height = (int.from_bytes(data[at + 3:at + 3 + data[at + 2] - 128], "big") if (at := data.find(element, 0, 1000)) > 0 else default
                     for element, default in ((b"\x54\xb0", 192), (b"\x54\xba", 108)))
    assert width / height == pytest.approx(16 / 9)
    run("-i", "half.mkv", "-vf", f"mvdmerge=in=vv:packed={packing}:half=1,mvdextract", "eye.nut")
    assert stream("eye.nut")["display_aspect_ratio"] == "16:9"


def test_a_display_size_of_both_eyes_is_corrected():
    """As FFmpeg reads what mkvmerge writes."""
    run("-lavfi", f"{SCENE},mvdextract=layout=sbs,setsar=2,{UNPACK},mvdextract", "eye.nut")
    assert stream("eye.nut")["display_aspect_ratio"] == "16:9"


def test_anamorphic_input_keeps_its_shape():
    run("-lavfi", "mvdsrc=s=180x144:d=0.04,setsar=64/45,dibr=size=256x144", "a.nut")
    assert stream("a.nut")["display_aspect_ratio"] == "16:9"


@needs_data
def test_a_spatial_video_held_upside_down():
    for view in (0, 1):
        turned = picture(f"{STREET_PAIR},mvdextract=view={view}", STREET, before=("-display_rotation", 180))
        assert np.array_equal(turned, picture(f"{STREET_PAIR},mvdextract=view={1 - view}", STREET)[::-1, ::-1])


def test_a_blu_ray_rip_is_told_of_mvc():
    path = crossed("rip.mkv", "-metadata:s:v", "stereo_mode=block_lr")
    assert "MVC" in refusal("depthest", path)


@pytest.mark.parametrize("graph, words", [("mvdextract=layout=sbs,mvdmerge=in=vv:packed=v,mvdextract", "packed=h"), ("dibr=layout=sbs:span=-1", "only .mkv"),
                                          ("dibr=yaw=90", "v360")])
def test_what_cannot_be_meant_or_said_is_warned_of(graph, words):
    assert run("-lavfi", f"{SCENE},{graph}", "a.mp4").log.count(words) == 1


@needs_data
def test_a_panel_with_cells_ignores_inv_view():
    """The real file says 0, and the maker's programs treat it as 1."""
    calibration = json.loads((DATA / "displays/landscape16.json").read_text(encoding="utf-8-sig"))
    shown = []
    for value in (0, 1):
        Path("visual.json").write_text(json.dumps({**calibration, "invView": {"value": value}}))
        shown.append(picture(f"{SCENE}:views=4,lenticular=calibration=visual.json"))
    assert np.array_equal(*shown)
