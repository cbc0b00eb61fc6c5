"""mvdapply: each view as the stock filters make it, and the depth where the picture went."""

from pathlib import Path

import numpy as np
import pytest
from tools import DATA, disparities, hashes, inputs, needs_data, picture, pictures, probe, psnr, refusal, run

SCENE = "mvdsrc=s=192x108:d=0.48,format=yuv420p"
# Its views and maps are made in that format, so nothing has to follow a conversion.
PAIR = f"{SCENE},mvdapply=null"
CUBE = "LUT_3D_SIZE 2\n0 0 0.1\n1 0 0\n0 0.9 0\n1 1 0\n0 0 1\n1 0 1\n0.1 1 1\n1 1 0.9\n"


def view_hashes(graph, view, *sources):
    return hashes(*inputs(*sources), "-lavfi", f"{graph},mvdextract=view={view}")


@pytest.mark.parametrize("stock", [
    "crop=400:200,lut3d=grade.cube,fade=in:0:5,format=yuv420p", "gblur=sigma=3", "pixelize", "delogo=20:20:60:40", "hqdn3d", "unsharp", "yadif=1",
    "curves=vintage,format=gbrp", "pad=500:300:10:10", "vflip", "scale=300:-2", "zoompan=z=1+in/20:d=1:s=320x180", "minterpolate=fps=50", "tmix",
    "tpad=2:3", "reverse", "drawtext=text=Title:x=20+n:y=20", "split[a][b];[b]crop=80:60,boxblur[c];[a][c]overlay=100:50", "zscale=240:136",
    "format=yuv444p10le,colorspace=all=bt2020:iall=bt709"])
def test_each_view_is_what_the_stock_filters_make_of_it(stock, street):
    Path("grade.cube").write_text(CUBE)
    for view in (0, 1):
        assert view_hashes(f"mvdapply='{stock}'", view, street) == hashes("-i", street, "-lavfi", f"mvdextract=view={view},{stock}")
    assert run("-i", street, "-vf", f"mvdapply='{stock}'", "edited.mvd").log == ""


@pytest.mark.parametrize("stock, floor", [("crop=400:200:31:17", 50), ("pad=520:300:20:10,crop=440:250:40:20", 50), ("vflip", 45), ("hflip", 38),
                                          ("hflip,vflip", 38), ("rotate=PI", 38), ("scale=720:404", 35), ("crop=240:136,scale=480:272", 35),
                                          ("zoompan=z=1.5:x=60:y=40:d=1:s=480x270", 35), ("transpose=clock,transpose=cclock", 60), ("eq=gamma=1.3", 45)])
def test_rendering_after_an_edit_is_editing_the_rendered_view(stock, floor, street):
    after = picture(f"mvdapply='{stock}',dibr=pos=0.5", street, pix_fmt="luma")
    before = picture(f"dibr=pos=0.5,{stock}", street, pix_fmt="luma")
    assert psnr(after[:, 24:-24], before[:, 24:-24]) > floor


@pytest.mark.parametrize("stock", ["crop=100:60:31:17:exact=1", "crop=100:60:4*n:2*n", "vflip", "fps=10", "reverse", "framestep=3", "trim=start_frame=3",
                                   "transpose=clock,transpose=cclock", "separatefields", "field=bottom", "setfield=tff,separatefields,weave",
                                   "doubleweave", "il=l=d:c=d"])
def test_the_disparity_goes_where_the_picture_goes(stock):
    # These filters take integers, so the codes are compared.
    expected = pictures(f"{PAIR},mvdextract=view=1:part=depth,{stock}", pix_fmt="gray16le", frames=30)
    assert np.array_equal(pictures(f"{PAIR},mvdapply='{stock}',mvdextract=view=1:part=depth", pix_fmt="gray16le", frames=30), expected)


@pytest.mark.parametrize("stock", ["hqdn3d,eq=contrast=2,negate", "fade=out:0:3", "gblur=sigma=9", "drawbox=t=fill", "geq=lum=255-lum(X\\,Y)"])
def test_colour_filters_leave_the_depth_alone(stock):
    assert np.array_equal(disparities(f"{PAIR},mvdapply='{stock}'", frames=6), disparities(PAIR, frames=6))


@pytest.mark.parametrize("stock, down", [("hflip", 1), ("hflip,vflip", -1), ("rotate=PI", -1), ("transpose,transpose=clock_flip", -1)])
def test_a_mirror_or_a_half_turn_reverses_the_row(stock, down):
    source = "mvdsrc=s=192x108:d=0.04:views=3"
    for view in range(3):
        assert view_hashes(f"{source},mvdapply='{stock}'", view) == hashes("-lavfi", f"{source},mvdextract=view={2 - view},{stock}")
        assert np.allclose(disparities(f"{source},mvdapply='{stock}'", view=view)[0], disparities(source, view=2 - view)[0, ::down, ::-1], atol=1e-4)


def test_alpha_that_ffmpeg_converts_by_itself_is_no_warp():
    """FFmpeg 9.0 puts a filter of its own between these two."""
    scene, graph = "mvdsrc=s=96x54:d=0.12,mvdapply=format=gbrap", "fade=in:0:4:alpha=1,premultiply=inplace=1,fade=in:0:2:alpha=1"
    assert hashes("-lavfi", f"{scene},mvdapply='{graph}',mvdextract=view=1") == hashes("-lavfi", f"{scene},mvdextract=view=1,{graph}")


def test_scaling_scales_the_disparity_and_blends_nothing():
    steps = "mvdsrc=s=400x200:scene=steps"
    for stock, factor in (("scale=100:130", 0.25), ("scale=1000:333", 2.5), ("zoompan=z=2:d=1:s=400x200", 2)):
        found = np.unique(np.round(disparities(f"{steps},mvdapply='{stock}'") / factor, 2))
        assert set(found) <= {-4, 0, 4, 8, 12} and len(found) >= 3, stock


def test_bars_lie_on_the_screen_and_unknown_stays_unknown():
    graph = "testsrc2=s=64x48[v];color=white:s=64x48,drawbox=10:10:8:8:black:fill,format=gray[d];[v][d]mvdmerge=dmin=3:dmax=9:invalid=0"
    disparity = disparities(f"{graph},mvdapply='pad=80:60:8:6,scale=160:120'")[0]
    expected = np.zeros((60, 80))
    expected[6:54, 8:72], expected[16:24, 18:26] = 18, np.inf
    assert np.allclose(disparity, np.kron(expected, np.ones((2, 2))), atol=0.01)


@pytest.mark.parametrize("stock, turns", [("transpose=clock", -1), ("transpose=cclock", 1), ("rotate=PI/2:ow=ih:oh=iw", -1)])
def test_one_view_may_take_a_quarter_turn_and_a_pair_may_not(stock, turns):
    single = "mvdsrc=s=192x108:views=1"
    assert np.allclose(disparities(f"{single},mvdapply='{stock}'")[0], np.rot90(disparities(single)[0], turns), atol=1e-3)
    log = refusal(f"{PAIR},mvdapply='{stock}'")
    way_round = log.split("as in ")[1].split()[0]
    assert picture(f"{PAIR},{way_round},mvdextract=view=1").shape == (192, 108)


@needs_data
@pytest.mark.parametrize("stock", ["crop=700:500:200:100", "hflip", "vflip", "transpose", "scale=512:300", "pad=1100:800:30:10"])
def test_the_calibration_follows(stock):
    rig = DATA / "rig/breakdancers"
    sources = rig / "color-cam1-f000.jpg", rig / "depth-cam1-f000.png"
    merge = f"mvdmerge=cameras={rig}/calibParams-breakdancers.txt:znear=44:zfar=120:names=1"
    after, before = (picture(graph, *sources)[100:-100, 100:-100] for graph in (f"{merge},mvdapply='{stock}',dibr=camera=0", f"{merge},dibr=camera=0,{stock}"))
    assert psnr(after, before) > 34


def test_telecine_and_back():
    """The left eye moves and the right one is noise, from which fieldmatch and decimate would decide otherwise."""
    film = "mvdsrc=s=192x108:r=24:d=1,format=yuv420p,mvdapply=null"
    there_and_back = "mvdapply='telecine,setfield=tff',mvdapply='fieldmatch,decimate'"
    assert np.allclose(disparities(f"{film},{there_and_back}", view=1, frames=20), disparities(film, view=1, frames=20), atol=1e-3)
    numbers = "color=s=192x108:r=24:d=1,geq='8*N':128:128,noise=alls=9:allf=t"
    pair = f"{film},mvdextract[l];{numbers}[r];[l][r]mvdmerge=in=vv"
    assert view_hashes(f"{pair},{there_and_back}", 1)[:20] == hashes("-lavfi", numbers)[:20]


@pytest.mark.parametrize("stock", ["yadif=1", "bwdif", "w3fdif", "estdif"])
def test_deinterlacing_gives_each_field_its_own_depth(stock):
    fast = "mvdsrc=s=192x108:r=10:d=1.2,format=yuv420p"
    true, found = (disparities(graph, frames=10) for graph in (fast, f"{fast},mvdapply='interlace=lowpass=0',mvdapply='{stock}'"))
    woven = disparities(f"{fast},mvdapply='interlace=lowpass=0'", frames=5).repeat(2, 0)
    for frame in range(10):
        assert np.allclose(found[frame, frame % 2::2], true[frame, frame % 2::2], atol=1e-3)
    assert np.mean(abs(found - true) > 0.5) < 0.4 * np.mean(abs(woven - true) > 0.5)


@pytest.mark.parametrize("stock", ["minterpolate=fps=75", "framerate=75"])
def test_made_frames_have_the_nearest_frames_depth(stock):
    true, found = disparities(PAIR, frames=8), disparities(f"{PAIR},mvdapply='{stock}'", frames=18)
    assert np.array_equal(found, true[(np.arange(18) + 1) // 3])


def plain_scene(colour, disparity):
    """A pair of one colour, with a range of its own."""
    return f"color={colour}:s=96x64:d=1,format=yuv444p,split=4,mvdmerge=in=vdvd:dmin={disparity}:dmax={disparity}"


TWO = f"{plain_scene('black', -3)}[a];{plain_scene('white', 9)}[b];[a][b]"


@pytest.mark.parametrize("transition", "wipeleft wipedown slideleft slideright slideup slidedown coverleft coverdown revealright revealup circleopen radial "
                                       "dissolve hlslice diagtl vuwind".split())
def test_in_a_wipe_each_pixel_has_the_depth_of_its_clip(transition):
    graph = f"{TWO}mvdapply=inputs=2:graph='xfade={transition}:duration=0.4:offset=0.2'"
    luma, disparity = pictures(f"{graph},mvdextract=view=1,extractplanes=y", frames=30), disparities(graph, view=1, frames=30)
    assert np.allclose(disparity[luma < 120], -3, atol=0.01) and np.allclose(disparity[luma > 132], 9, atol=0.01)
    assert 0.1 < np.mean(luma[10] > 128) < 0.9


def test_a_dissolve_moves_the_depth_with_the_picture():
    graph = f"{TWO}mvdapply=inputs=2:graph='xfade=duration=0.4:offset=0.2'"
    assert np.allclose(disparities(graph, frames=30)[:, 9, 9], np.interp(np.arange(30), [5, 15], [-3, 9]), atol=0.01)
    assert np.allclose(disparities(f"{TWO}mvdapply='blend=all_opacity=0.25'"), 6, atol=0.01)


def test_view_meets_view(street):
    run("-i", street, "-vf", "mvdapply='reverse,negate'", "-lossless", 1, "other.mvd")
    for stock in ("xfade=duration=0.2:offset=0.1", "blend=all_mode=screen", "[1]scale=100:60[small];[0][small]overlay=30:20", "hstack"):
        labelled = stock.replace("[0]", "[a]").replace("[1]", "[b]") if "[" in stock else f"[a][b]{stock}"
        for view in (0, 1):
            assert view_hashes(f"mvdapply=inputs=2:graph='{stock}'", view, street, Path("other.mvd")) == hashes(
                *inputs(street, Path("other.mvd")), "-lavfi", f"[0]mvdextract=view={view}[a];[1]mvdextract=view={view}[b];{labelled}")


def test_an_inset_brings_its_depth_and_a_2d_input_lies_on_the_screen():
    expected = np.full((64, 96), -3.0)
    expected[10:42, 20:68] = 4.5
    assert np.allclose(disparities(f"{TWO}mvdapply='[1]scale=48:32[s];[0][s]overlay=20:10'")[0], expected, atol=0.01)
    logo = "color=red@0:s=48x32,format=rgba,drawbox=0:0:24:32:red:fill:replace=1"
    expected[10:42, 20:44], expected[10:42, 44:68] = 0, -3
    assert np.allclose(disparities(f"{plain_scene('black', -3)}[a];{logo}[b];[a][b]mvdapply=overlay=20:10", view=1)[0], expected, atol=0.01)
    titled = f"color=s=96x64:d=1[a];{plain_scene('white', 9)}[b];[a][b]mvdapply='xfade=duration=0.4:offset=0.2'"
    run("-lavfi", titled, "-lossless", 1, "titled.mvd")
    assert np.allclose(disparities("null", Path("titled.mvd"), frames=20)[:, 9, 9], np.interp(np.arange(20), [5, 15], [0, 9]), atol=0.01)


@pytest.mark.parametrize("outer, inner, stock", [
    ("sendcmd=c='0.2 mvdapply@edit brightness 0.3',", "eq", "sendcmd=c='0.2 eq brightness 0.3',eq"),
    ("sendcmd=c='0 eq@e brightness 0.3',", "eq@e,eq", "eq=brightness=0.3"),
    ("sendcmd=c='0.2 crop x 40',", "crop=100:60:0:0", "sendcmd=c='0.2 crop x 40',crop=100:60:0:0"),
    ("sendcmd=c='0.2 mvdapply@edit enable 0',", "negate", "sendcmd=c='0.2 negate enable 0',negate"),
    ("", "enable=gt(n\\\\,3):graph='negate,vflip'", "negate=enable=gt(n\\,3),vflip=enable=gt(n\\,3)"),
    ("", "'vflip=enable=gt(n\\,3)'", "vflip=enable=gt(n\\,3)")])
def test_commands_and_timelines_reach_the_graph(outer, inner, stock):
    inner = inner.replace("\\\\", "\\") if "'" in inner else f"'{inner}'"
    assert view_hashes(f"{PAIR},{outer}mvdapply@edit={inner}", 1) == hashes("-lavfi", f"{PAIR},mvdextract=view=1,{stock}")
    if "vflip" in stock:
        flipped, plain = disparities(f"{PAIR},mvdapply={inner}", frames=6), disparities(PAIR, frames=6)
        assert np.array_equal(flipped[:4], plain[:4]) and np.array_equal(flipped[4:], plain[4:, ::-1])


def test_chance_falls_alike_in_every_view():
    same = "testsrc2=s=96x64:d=1,split,mvdmerge=in=vv,mvdapply=random,mvdextract=layout=sbs"
    frames = pictures(same, frames=25)
    assert np.array_equal(frames[:, :, :96], frames[:, :, 96:])


def test_the_result_does_not_depend_on_the_threads():
    graph = "mvdsrc=s=192x108:d=0.6:views=5,mvdapply='hflip,mpdecimate,pad=200:120',mvdextract=layout=quilt:grid=5x1"
    assert hashes("-filter_complex_threads", 1, "-lavfi", graph) == hashes("-filter_complex_threads", 7, "-lavfi", graph)


def test_timing_and_tags_are_those_of_the_graph():
    run("-lavfi", f"{PAIR},setparams=colorspace=bt709:color_trc=bt709,mvdapply='setsar=2,fps=50,tpad=stop=6'", "out.mvd")
    stream = probe(Path("out.mvd"), "-count_frames", "-show_streams")["streams"][0]
    assert [stream[key] for key in ("nb_read_frames", "r_frame_rate", "sample_aspect_ratio", "color_space")] == ["30", "50/1", "2:1", "bt709"]


@pytest.mark.parametrize("graph, words", [
    ("mvdapply=normalize", "normalize would decide"), ("mvdapply=deshake", "deshake would decide"), ("mvdapply=perspective", "perspective: it moves"),
    ("mvdapply=geq=lum=lum(Y\\\\\\,X)", "geq: it moves"), ("mvdapply=dibr", "outside mvdapply"), ("mvdapply", "give a graph"), ("mvdapply=split", "one output"),
    ("mvdapply=inputs=2:graph=negate", "inputs=2"), ("mvdapply=nosuch", "nosuch"), ("mvdapply=eq=shine=1", "eq has no option shine"),
    ("mvdapply=anull", "sound"), ("mvdapply=enable=0:graph=crop", "crop has no such option"), ("mvdextract,mvdapply=negate", "plain 2D"),
    ("mvdapply='split[a][b];[b]hflip[c];[a][c]hstack'", "mirror it in"), ("split,mvdapply=xfade=zoomin", "zoomin"),
    ("split[a][b];[b]dibr=views=3[c];[a][c]mvdapply=blend", "dibr=views=N"), ("split[a][b];[b]dibr=views=2:depth=0[c];[a][c]mvdapply=blend", "depthest")])
def test_refusals(graph, words):
    assert words in refusal(f"{PAIR},{graph}")


def test_views_that_part_ways_stop_the_run():
    pair = "color=black:d=1[l];color=white:d=1[r];[l][r]mvdmerge=in=vv"
    assert "differently for each view" in refusal(f"{pair},mvdapply='blackframe,metadata=select:key=lavfi.blackframe.pblack'")


@pytest.mark.parametrize("pix_fmt", ["rgb24", "yuv420p", "yuv444p10le"])
def test_a_graph_that_works_in_rgb_converts_as_it_would_alone(pix_fmt):
    assert hashes("-lavfi", f"{PAIR},mvdapply=curves=vintage,mvdextract=view=1", "-pix_fmt", pix_fmt) == hashes(
        "-lavfi", f"{PAIR},mvdextract=view=1,curves=vintage", "-pix_fmt", pix_fmt)
