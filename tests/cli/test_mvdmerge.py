"""mvdmerge and mvdextract: what goes in comes out."""

from pathlib import Path

import numpy as np
import pytest
from tools import DATA, first_frame, hashes, inputs, needs_data, noise, picture, pictures, probe, refusal, run, save, side_data_names

RAMP = np.tile(np.arange(256, dtype=np.uint8), (16, 1))
VIEW = "testsrc2=s=256x16"
DISPARITY = "mvdextract=part=disparity"


def numbered(rate, frames):
    """Each frame's samples are its number."""
    return f"color=s=16x16:r={rate},format=gray,geq=lum=N,trim=end_frame={frames}"


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuvj422p", "yuv444p10le", "yuva444p12le", "gbrp16le", "gray", "gray12le"])
def test_views_come_back_exactly(pix_fmt):
    left, right = (f"{name}=s=128x96,scale=67:45,format={pix_fmt},trim=end_frame=2" for name in ("testsrc2", "testsrc"))
    for view, source in enumerate((left, right)):
        merged = hashes(*inputs(left, "testsrc=s=20x20,format=gray", right), "-lavfi", f"mvdmerge=in=vdv,mvdextract=view={view}")
        assert merged == hashes(*inputs(source))


@pytest.mark.parametrize("depth_format", ["gray", "yuvj420p", "yuv420p10le", "gray16le"])
def test_the_depths_format_does_not_reach_the_view(depth_format):
    view = save("view.png", noise(20, 30, 3))
    depth = f"testsrc=s=30x20,format={depth_format}"
    assert np.array_equal(picture("mvdmerge", view, depth, pix_fmt="rgb24"), noise(20, 30, 3))
    assert np.array_equal(picture("[0]scale=30:20[v];[v][1]mvdmerge", view, depth, pix_fmt="rgb24"), noise(20, 30, 3))
    tagged = f"{depth},setparams=range=pc:colorspace=bt709"
    assert hashes(*inputs(view, tagged), "-lavfi", "mvdmerge,format=yuv420p") == hashes(*inputs(view), "-vf", "format=gbrp,format=yuv420p")
    assert hashes(*inputs(VIEW, depth), "-lavfi", "mvdmerge", "-frames:v", 1) == hashes(*inputs(VIEW), "-frames:v", 1)


@pytest.mark.parametrize("saved_as, tolerance", [
    ("-pix_fmt gray d.png", 0.01), ("-pix_fmt gray16be d.png", 0.01), ("-pix_fmt rgb24 d.png", 0.01), ("-pix_fmt rgba d.png", 0.01),
    ("-pix_fmt ya8 d.png", 0.01), ("-pix_fmt gray d.bmp", 0.01), ("-pix_fmt grayf32le d.pfm", 0.01), ("-pix_fmt grayf32le d.exr", 0.01),
    ("-pix_fmt yuv420p -qp 0 d.mp4", 0.7), ("-pix_fmt yuv420p10le -qp 0 d.mkv", 1.1), ("-pix_fmt yuvj420p -q:v 1 d.jpg", 1.1),
])
def test_depth_means_the_same_however_it_was_saved(saved_as, tolerance):
    run("-i", save("ramp.png", RAMP), *saved_as.split())
    disparity = picture(f"mvdmerge=dmin=-55:dmax=200,{DISPARITY}", VIEW, Path(saved_as.split()[-1]), pix_fmt="grayf32le")
    assert np.abs(disparity - (RAMP - 55.0)).max() < tolerance


def test_whiter_than_white_stays_nearest():
    depth = "color=s=256x16,format=yuv420p,geq=lum=X:cb=128:cr=128"
    codes = picture("mvdmerge,mvdextract=part=depth", VIEW, depth, pix_fmt="gray16le")[0]
    assert np.all(codes[:17] == 0) and np.all(codes[235:] == 65535) and np.all(np.diff(codes[16:236]) > 0)
    assert np.array_equal(picture("mvdmerge=range=full,mvdextract=part=depth", VIEW, depth, pix_fmt="gray16le"), RAMP * 257.0)


def test_all_65536_codes_are_kept_and_unknown_costs_none():
    codes = np.arange(65536, dtype=np.uint16).reshape(256, 256)
    sources = "testsrc2=s=256x256", save("codes.png", codes)
    for invalid in ("none", 0, 777, 65535):
        assert np.array_equal(picture(f"mvdmerge=invalid={invalid},mvdextract=part=depth", *sources, pix_fmt="gray16le"), codes)
        unknown = np.isinf(picture(f"mvdmerge=invalid={invalid},{DISPARITY}", *sources, pix_fmt="grayf32le"))
        assert list(np.flatnonzero(unknown)) == ([] if invalid == "none" else [invalid])


@pytest.mark.parametrize("size", ["64x4", "512x32"])
def test_disparity_is_in_pixels_of_the_view(size):
    disparity = picture(f"mvdmerge=dmin=0:dmax=w/8+n,{DISPARITY}", VIEW, f"color=white:s={size},format=gray", pix_fmt="grayf32le")
    assert disparity.shape == (16, 256) and np.all(disparity == 32)


@needs_data
def test_kinect_distances_and_middlebury_pfm():
    tum = DATA / "rgbd/tum/1.png", DATA / "rgbd/tum/1_depth.png"
    metres = picture("null", tum[1], pix_fmt="gray16le") / 5000
    disparity = picture(f"mvdmerge=depth=linear:zscale=0.0002:focal=521:baseline=0.06:invalid=0,{DISPARITY}", *tum, pix_fmt="grayf32le")
    assert np.array_equal(np.isinf(disparity), metres == 0)
    assert np.allclose(disparity[metres > 0], 521 * 0.06 / metres[metres > 0], atol=0.002)
    pair = DATA / "middlebury2014/Adirondack/im0.png", DATA / "middlebury2014/Adirondack/disp0GT.pfm"
    assert np.allclose(picture(f"mvdmerge=depth=pixels:zscale=0.003922,{DISPARITY}", *pair, pix_fmt="grayf32le"),
                       picture("null", pair[1], pix_fmt="grayf32le") * 0.003922, atol=0.002)
    assert "zscale" in run(*inputs(*pair), "-lavfi", "mvdmerge=depth=pixels", "-f", "null", "-").log


@pytest.mark.parametrize("view_file, depth_file", [("a.mp4", "b.mkv"), ("a.mkv", "b.mp4")])
def test_frames_meet_their_own_at_23_976(view_file, depth_file):
    for name in (view_file, depth_file):
        run(*inputs(numbered("24000/1001", 240)), "-qp", 0, "-color_range", "pc", name)
    codes = pictures("mvdmerge,mvdextract=part=depth", Path(view_file), Path(depth_file), pix_fmt="gray16le", frames=999)
    assert list(codes[:, 0, 0] / 257) == list(range(240))
    times = [run("-i", view_file, "-i", depth_file, "-lavfi", graph, "-fps_mode", "passthrough", "-enc_time_base", "filter", "-f", "framecrc", "-")
             for graph in ("mvdmerge", "[1]nullsink;[0]null")]
    assert times[0].stdout == times[1].stdout


@pytest.mark.parametrize("rate, frames, options, expected", [
    (15, 9, "", [0, 0, 1, 1, 2, 2]), (60, 99, "", [0, 2, 4, 6, 8, 10]), (10, 9, "", [0, 0, 1, 1, 1, 2]), (30, 1, "=shortest=1", [0] * 6),
    (30, 3, "", [0, 1, 2, 2, 2, 2]), (30, 3, "=shortest=1", [0, 1, 2]),
])
def test_depth_at_another_rate_or_length(rate, frames, options, expected):
    codes = pictures(f"mvdmerge{options},mvdextract=part=depth", numbered(30, 6), numbered(rate, frames), pix_fmt="gray16le", frames=99)
    assert list(codes[:, 0, 0] / 257) == expected


@pytest.mark.parametrize("packed, axis", [("h", 1), ("v", 0)])
def test_packed_pairs_and_their_eye_order(packed, axis):
    eyes = noise(24, 34, seed=1), noise(24, 34, seed=2)
    source = save("pair.png", np.concatenate(eyes, axis))
    assert np.array_equal(picture(f"mvdmerge=in=vv:packed={packed},mvdextract=view=1", source), eyes[1])
    assert np.array_equal(picture(f"mvdmerge=in=vv:packed={packed}:reverse=1,mvdextract=view=1", source), eyes[0])
    run("-i", source, "-c:v", "ffv1", "-metadata:s:v", "stereo_mode=" + {"h": "right_left", "v": "bottom_top"}[packed], "pair.mkv")
    assert np.array_equal(picture(f"mvdmerge=in=vv:packed={packed},mvdextract=view=1", Path("pair.mkv")), eyes[0])
    assert f"mvdmerge=in=vv:packed={packed}" in refusal("dibr", Path("pair.mkv"))


@pytest.mark.parametrize("layout, packed", [("sbs", "h"), ("tb", "v")])
@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize("container", ["mkv", "mp4"])
def test_an_eye_keeps_its_shape_through_a_file(layout, packed, half, container):
    run("-lavfi", f"mvdsrc=s=160x96:d=0.1,mvdextract=layout={layout}:half={half}", "-crf", 10, f"pair.{container}")
    shown = run("-i", f"pair.{container}", "-vf", "showinfo", "-f", "null", "-", level="info").log
    assert {"sbs": "side by side", "tb": "top and bottom"}[layout] in shown
    eye = first_frame(f"movie=pair.{container},mvdmerge=in=vv:packed={packed}:half={half}")
    assert (eye["width"], eye["height"], eye["sample_aspect_ratio"]) == (160, 96, "1:1")
    assert "Stereo 3D" not in side_data_names(eye)


def test_squeezed_views_marked_by_stereo3d_are_restored_too():
    eye = first_frame("testsrc2=s=320x96,stereo3d=sbsl:sbs2l,scale=160:96,setsar=2,mvdmerge=in=vv:packed=h:half=1")
    assert (eye["width"], eye["sample_aspect_ratio"]) == (160, "1:1")


def test_quilts_run_from_the_bottom_left():
    tiles = [noise(10, 13, seed=index) for index in range(6)]
    quilt = np.block([tiles[3:], tiles[:3]])
    source = save("quilt.png", quilt)
    for view in range(6):
        assert np.array_equal(picture(f"mvdmerge=quilt=3x2,mvdextract=view={view}", source), tiles[view])
    assert np.array_equal(picture("mvdmerge=quilt=3x2,mvdextract=layout=quilt:grid=3x2", source), quilt)
    assert "views=6" in refusal("mvdmerge=quilt=3x2,mvdextract=layout=sbs", source)


def test_odd_tiles_keep_their_own_colour():
    views = [f"color={name}:s=32x32,scale=33:21,format=yuv420p" for name in ("red", "blue", "lime", "yellow")]
    quilt = picture("mvdmerge=in=vvvv,mvdextract=layout=quilt:grid=2x2", *views, pix_fmt="rgb24")
    for tile, colour in zip((quilt[21:, :33], quilt[21:, 33:], quilt[:21, :33], quilt[:21, 33:]),
                            ((255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 255, 0))):
        assert np.abs(tile - colour).max() <= 3


def test_rgbd_goes_out_and_in_again():
    graph = "mvdsrc=views=1,mvdextract=layout=rgbd,mvdmerge=packed=h"
    assert np.array_equal(picture(graph), picture("mvdsrc=views=1"))
    codes = [picture(f"{source},mvdextract=part=depth", pix_fmt="gray16le") for source in (graph, "mvdsrc=views=1")]
    assert np.abs(codes[0] - codes[1]).max() <= 65535 / 219 / 2 + 1


@needs_data
def test_the_views_of_mv_hevc_lose_their_stale_tags():
    run("-i", DATA / "video/street_mvhevc.mov", "-lavfi", "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv,scale=320:180",
        "-frames:v", 3, "street.mvd")
    assert side_data_names(first_frame(Path("street.mvd"))).count("Stereo 3D") == 0
    assert probe(Path("street.mvd"), "-show_streams")["streams"][0]["tags"]["mvd_views"] == "2"


@pytest.mark.parametrize("options, words", [
    ("in=dv", "in=dv"), ("packed=x", "none, h, v"), ("base=3", "base=3"), ("positions=0|1", "2 numbers"), ("focal=5", "baseline"),
    ("dmin=9:dmax=1", "invert=1"), ("dmax=q", "dmax=q"), ("invalid=300", "invalid=300"), ("half=1", "packed"), ("in=vv", "scale=256:16"),
])
def test_wrong_options_are_named(options, words):
    assert words in refusal(f"mvdmerge={options}", VIEW, "testsrc=s=32x32")


@pytest.mark.parametrize("container", ["mkv", "ts"])
def test_audio_priming_does_not_shift_the_depth(container):
    run(*inputs(numbered("24000/1001", 20), "sine=d=1"), "-qp", 0, "-color_range", "pc", "film.mp4")
    run("-i", "film.mp4", "-c", "copy", f"film.{container}")
    run("-i", f"film.{container}", *inputs(numbered("24000/1001", 20)), "-lavfi", "mvdmerge", "-lossless", 1, "both.mvd")
    assert list(pictures("mvdextract=part=depth", Path("both.mvd"), pix_fmt="gray16le", frames=99)[:, 0, 0] / 257) == list(range(20))


def test_likely_mistakes_get_a_warning():
    for depth, words in (("testsrc=s=64x36,setpts=PTS+5", "STARTPTS"), ("testsrc=s=36x64", "-display_rotation")):
        assert words in run("-lavfi", f"testsrc=s=64x36:d=0.2[v];{depth}[d];[v][d]mvdmerge", "-f", "null", "-").log
