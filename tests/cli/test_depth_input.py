"""Depth as people have it: in false colour, with stray values, at other rates and shapes, and from renderers."""

from pathlib import Path

import numpy as np
import pytest
from tools import DATA, STREET, STREET_PAIR, disparities, inputs, needs_data, picture, pictures, psnr, refusal, run, save

VIEW = "testsrc2=s=256x64:d=0.04"
RAMP = np.tile(np.arange(256, dtype=np.uint8), (64, 1))
LEVELS = "mvdmerge=dmin=0:dmax=255"
SCENE = "mvdsrc=s=320x180:d=0.2"


def log_of(graph, *sources, level="warning"):
    return run(*inputs(*sources), "-lavfi", graph, "-f", "null", "-", level=level).log


@pytest.mark.parametrize("name", ["inferno", "magma", "plasma", "viridis", "turbo"])
def test_colour_maps(name):
    """FFmpeg's pseudocolor has its own copies of them, which round differently; at its ends a map changes by about one level for each step."""
    run("-i", save("ramp.png", RAMP), "-vf", f"format=gbrp,pseudocolor=preset={name}", "-update", 1, "coloured.png")
    assert np.abs(disparities(LEVELS, VIEW, Path("coloured.png"))[0] - RAMP).max() <= 4
    assert f"colour map {name}" in log_of(LEVELS, VIEW, Path("coloured.png"), level="info")


def test_jet():
    place = RAMP[..., None] / 255
    jet = np.clip(1.5 - np.abs(4 * place - [3, 2, 1]), 0, 1)
    assert np.abs(disparities(LEVELS, VIEW, save("jet.png", np.uint8(255 * jet + 0.5)))[0] - RAMP).mean() < 6


@needs_data
@pytest.mark.parametrize("clip", ["5442785-da2", "horsejump-high-depthcrafter", "kite-walk-da2"])
def test_real_depth_videos_are_recognised(clip):
    sources = [DATA / "clips" / f"{name}.mp4" for name in (clip.rsplit("-", 1)[0], clip)]
    log = run(*inputs(*sources), "-lavfi", "mvdmerge", "-frames:v", 3, "-f", "null", "-", level="level+info").log
    assert "colour map inferno" in log and "[warning]" not in log


def test_grey_with_chroma_noise_stays_grey():
    noisy = np.clip(RAMP[..., None] + np.random.default_rng(1).normal(0, 3, (64, 256, 3)), 0, 255).astype(np.uint8)
    assert np.abs(disparities(LEVELS, VIEW, save("noisy.png", noisy))[0] - noisy[..., 1]).max() < 0.01


@pytest.mark.parametrize("colours", ["null", "format=gray"])
def test_the_other_eye_is_not_taken_for_depth_in_silence(colours):
    assert "in=vv" in log_of(f"{SCENE},mvdextract=layout=sbs,{colours},mvdmerge=packed=h")
    assert log_of(f"{SCENE},mvdextract=layout=rgbd,{colours},mvdmerge=packed=h") == ""


def test_stray_samples_do_not_set_the_range():
    millimetres = np.tile(np.linspace(1000, 3000, 640).astype(np.uint16), (480, 1))
    millimetres[100:200, 100:200] = 0
    run("-i", save("mm.png", millimetres), "-vf", "scale=427:320:flags=bilinear", "-update", 1, "small.png")
    run(*inputs("testsrc2=s=640x480:d=0.04", Path("small.png")), "-lavfi", "mvdmerge=depth=linear:invalid=0:focal=525:baseline=63", "a.mvd")
    row = disparities("null", Path("a.mvd"))[0, 400]
    assert row[[8, 320, 632]] == pytest.approx(525 * 63 / millimetres[400, [8, 320, 632]], abs=0.5)


def test_an_infinite_distance_is_far():
    distance = np.full((64, 256), np.inf, np.float32)
    distance[20:40, 100:140] = 2
    found = disparities("mvdmerge=depth=linear:focal=400:baseline=0.065", VIEW, save("z.pfm", distance))[0]
    assert (found[30, 120], found[30, 20]) == pytest.approx((13, 0), abs=0.01)


def test_numbered_maps_pair_by_frame():
    run("-lavfi", "color=s=64x36,format=gray,geq=N", "-frames:v", 60, "%04d.png")
    sources = ("testsrc2=s=64x36:r=30:d=2", Path("%04d.png"))
    assert disparities(f"{LEVELS}:pair=frame", *sources, frames=60)[:, 0, 0] == pytest.approx(np.arange(60), abs=0.01)
    assert log_of(LEVELS, *sources).count("pair=frame") == 1 and log_of(f"{LEVELS}:pair=frame", *sources) == ""


def test_a_map_of_the_picture_between_the_bars():
    depth = np.zeros((40, 96), np.uint8)
    depth[:10] = 200
    film = "color=gray:s=192x80:d=0.04,pad=192:108:0:14"
    found = disparities(LEVELS, film, save("map.png", depth))[0]
    assert found[16:32] == pytest.approx(200, abs=0.1) and found[36:] == pytest.approx(0, abs=0.1)
    assert "another shape" in log_of(LEVELS, film, "color=gray:s=64x64:d=0.04")


@pytest.mark.parametrize("pad, inner", [("320:240:0:30", np.s_[30:210, :]), ("400:180:40:0", np.s_[:, 40:360])])
@pytest.mark.parametrize("stage", ["dibr=pos=1", "depthrefine,dibr=pos=-1:converge=auto", "rayprefilter=views=3:span=3,mvdextract=view=0"])
def test_bars_stay_black_and_straight(pad, inner, stage):
    sources = [f"{SCENE},mvdextract{part},format=yuv420p,pad={pad}" for part in ("", "=part=depth")]
    shown = picture(f"mvdmerge=dmin=-8:dmax=12,{stage}", *sources, pix_fmt="luma")
    assert min(shown[inner].mean(0).min(), shown[inner].mean(1).min()) > 40
    shown[inner] = 16
    assert np.all(shown == 16)


def test_colours_under_transparency_stay_hidden():
    disc = "lt(hypot(X-80,Y-45),25)"
    source = f"color=s=160x90:d=0.04,format=gbrap,geq=r='255*{disc}':g='255*not({disc})':b=0:a='255*{disc}'"
    graph = f"{source},split[v][d];[d]alphaextract[d];[v][d]mvdmerge=dmin=-3.3:dmax=4.7,dibr=layout=sbs"
    colour, alpha = picture(graph, pix_fmt="rgb24"), picture(f"{graph},alphaextract")
    assert (alpha > 0).sum() > 3000 and colour[alpha > 0][:, 1].max() < 8


def test_a_360_degree_picture_has_no_seam():
    source = "color=s=256x128:d=0.04,format=gray,geq=128+100*sin(8*PI*X/W)"
    shown = picture("mvdmerge=dmin=0:dmax=10,dibr=pos=1:wrap=1", source, "color=white:s=256x128:d=0.04,format=gray")
    assert np.abs(shown - np.roll(picture(source), -10, 1)).max() <= 1


def test_a_relative_map_is_fitted_to_a_measured_one():
    right = f"{SCENE},mvdextract=view=1"
    sources = [f"{SCENE},mvdextract", f"{SCENE},mvdextract=part=depth", right, f"{right}:part=depth,lut=c0=val/2+30000"]
    truth = disparities(SCENE)[0]
    errors = [np.median(np.abs(disparities(f"mvdmerge=in=vdvd:dmin=-w/64:dmax=w/32,depthfuse=method=mean{fit}", *sources)[0] - truth))
              for fit in ("", ":fit=0")]
    assert errors[0] > 1 and errors[1] < 0.1


@needs_data
def test_a_changing_range_is_warned_of_once():
    log = run("-i", STREET, "-lavfi", f"{STREET_PAIR},scale=480:-2,depthest,mvdextract=part=depth", "-an", "-f", "null", "-").log
    assert log.count("range changes") == 1


@needs_data
@pytest.mark.parametrize("name", ["singlepart.0001.exr", "multipart.0001.exr"])
def test_a_stereo_render(name):
    def shown(graph):
        return picture(graph, DATA / "exr" / name, before=("-c:v", "exr3d"))

    left, right, moved = shown("mvdextract=view=0"), shown("mvdextract=view=1"), shown("dibr=sources=0:pos=1")
    assert psnr(moved, right) > psnr(left, right) + 8


@needs_data
def test_a_blender_render_and_its_sequence():
    source = DATA / "exr/cube0001.exr"
    for number in (1, 2):
        Path(f"shot.{number:04d}.exr").symlink_to(source)
    depth = pictures("mvdextract=part=depth", Path("shot.%04d.exr"), before=("-c:v", "exr3d"), frames=2)
    assert len(depth) == 2 and depth[0, 0, 0] == 0 and depth[0, depth.shape[1] // 2, depth.shape[2] // 2] > 128
    assert "exr3d" in refusal("dibr", source)


def test_a_rotation_tag_on_the_view_alone_is_warned_of():
    run("-lavfi", f"{SCENE},mvdextract", "view.mp4")
    run("-lavfi", f"{SCENE},mvdextract=part=depth", "depth.mp4")
    assert "-display_rotation" in run("-display_rotation", 180, "-i", "view.mp4", "-i", "depth.mp4", "-lavfi", "mvdmerge", "-f", "null", "-").log


def test_a_still_map_beside_a_film_whose_tags_change():
    parts = [run("-lavfi", f"testsrc2=s=256x64:d=0.4,format=yuv420p,setparams=colorspace={matrix}", "-f", "h264", "-").stdout
             for matrix in ("bt709", "bt470bg")]
    Path("film.h264").write_bytes(b"".join(parts))
    rest = ("-i", "film.h264", "-i", save("map.png", RAMP), "-lavfi", "mvdmerge", "-f", "null", "-")
    result = run(*rest, check=False)
    assert result.returncode == 0 or "-reinit_filter 0" in result.log
    run("-reinit_filter", 0, *rest)


@needs_data
def test_negative_limits_mirror_the_rig():
    """With MPEG's published limits camera 5 is the leftmost, so a near thing lies further right in it than in camera 4."""
    depth = np.zeros((1088, 1920), np.uint8)
    depth[400:700, 900:1000] = 255
    thing = save("thing.png", depth)
    merge = f"mvdmerge=cameras={DATA}/rig/cameras/cam_param_poznan_street.txt:names=4:znear=-34.506386:zfar=-2760.510889:colormap=none"
    centres = [np.nonzero(picture(f"{merge},dibr=camera={camera}", thing, thing)[550] > 128)[0].mean() for camera in (5, 4, 3)]
    assert centres[0] > centres[1] + 20 > centres[2] + 40
