"""MVD frames around stock filters."""

from pathlib import Path

import numpy as np
import pytest
from tools import DATA, disparities, first_frame, inputs, needs_data, picture, pictures, psnr, refusal, run, scenes, side_data_names

SOURCE = "mvdsrc=s=480x270:d=0.08"
HARMLESS = [
    "scale=240:136", "scale=961:333", "scale=96:54", "scale=300:200:flags=neighbor", "scale=240:136:flags=fast_bilinear",
    "format=yuv420p,format=rgb24", "format=yuv420p,format=yuv444p16le", "format=yuv420p,format=gray", "format=rgb24,format=nv12",
    "format=yuv420p,scale=out_range=pc", "format=yuv420p,scale=out_color_matrix=bt709", "setparams=colorspace=bt709", "fps=50", "setsar=2",
]
GEOMETRY = ["hflip", "vflip", "transpose", "crop=iw/2:ih/2", "crop=iw-4:ih:4:0", "crop=iw:ih-4:0:0", "crop=iw-16:ih-16,scale=480:270",
            "pad=iw+20:ih", "rotate=0.02", "hflip,vflip", "eq=gamma=1.4,crop=iw-8:ih-8"]
COLOUR = ["eq=brightness=0.03", "eq=contrast=1.2", "hue=h=20", "hue=s=0", "negate", "curves=vintage"]


def accepts(graph, *sources):
    return run(*inputs(*sources), "-lavfi", graph, "-f", "null", "-", check=False).returncode == 0


@pytest.mark.parametrize("stock", HARMLESS)
def test_other_views_follow_a_resize_or_conversion(stock):
    brought = picture(f"{SOURCE},{stock},mvdextract=view=1", pix_fmt="rgb24")
    direct = picture(f"{SOURCE},mvdextract=view=1,{stock}", pix_fmt="rgb24")
    assert psnr(brought, direct) > (28 if "flags" in stock else 37)


def test_disparity_follows_a_resize():
    disparity = picture("mvdsrc=s=400x200:scene=steps,scale=100:100,mvdextract=part=disparity", pix_fmt="grayf32le")
    assert np.allclose(disparity[10::20, 50], [-1, 0, 1, 2, 3], atol=1e-3)


@pytest.mark.parametrize("stock", GEOMETRY)
@pytest.mark.parametrize("views", [1, 2])
def test_a_change_of_geometry_stops(stock, views):
    assert "before mvdmerge" in refusal(f"{SOURCE}:views={views},{stock},dibr=pos=0.5")
    assert accepts(f"{SOURCE}:views={views},{stock},dibr=pos=0.5:check=0")


@pytest.mark.parametrize("stock", COLOUR + ["drawbox=20:20:90:30:white:t=fill", "drawbox=0:230:480:40:black:t=fill", "fade=in:0:9"])
def test_a_change_of_colour_stops_only_with_other_views(stock):
    assert "colours" in refusal(f"{SOURCE},{stock},dibr=pos=0.5")
    assert accepts(f"{SOURCE}:views=1,{stock},dibr=pos=0.5")


@needs_data
@pytest.mark.parametrize("stock", HARMLESS + GEOMETRY + COLOUR + ["unsharp", "gblur=sigma=2", "noise=alls=10"])
def test_the_check_on_photographs(stock):
    for photo in [scene / "view1.png" for scene in scenes()[::2]] + [DATA / "rgbd/street/colour.png", DATA / "rgbd/tum/1.png"]:
        merge = "format=yuv420p,split,mvdmerge=in=" + ("vv" if stock in HARMLESS else "vd")
        assert accepts(f"{merge},{stock},mvdextract", photo) == (stock not in GEOMETRY), photo


def test_plain_video_names_mvdmerge():
    for graph in ("dibr", "mvdextract"):
        assert "mvdmerge" in refusal(graph, "testsrc2")
    assert "mvdmerge" in refusal("null", "testsrc2", output=["flat.mvd"])


@pytest.mark.parametrize("graph, is_mvd", [("dibr=pos=0.5", False), ("dibr=views=3", True), ("mvdextract", False),
                                           ("dibr=layout=anaglyph", False), ("mvdextract=layout=sbs", False)])
def test_plain_pictures_carry_no_scene(graph, is_mvd):
    assert ("Multiview video plus depth" in side_data_names(first_frame(f"{SOURCE},{graph}"))) == is_mvd


HDR = "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)"


def test_hdr_tags_and_aspect_survive_filters_and_the_archive():
    run(*inputs("testsrc2=s=128x72:d=0.2"), "-vf", "format=yuv420p10le,setsar=4/3,setparams=range=tv:colorspace=bt2020nc"
        ":color_primaries=bt2020:color_trc=smpte2084", "-x264-params", HDR.replace("master", "mastering") + ":cll=1000,400", "hdr.mp4")
    sources = inputs(Path("hdr.mp4"), "testsrc=s=64x36,format=gray")
    run(*sources, "-lavfi", "mvdmerge,dibr=views=2:layout=sbs", "sbs.mp4")
    run(*sources, "-lavfi", "mvdmerge,dibr=views=2", "hdr.mvd")
    run("-i", "hdr.mvd", "-vf", "mvdextract=view=1", "right.mp4")
    run("-f", "matroska", "-i", "hdr.mvd", "-map", "0:v:0", "-c", "copy", "flat.mp4")
    original = first_frame(Path("hdr.mp4"))
    for name in ("sbs.mp4", "hdr.mvd", "right.mp4", "flat.mp4"):
        frame = first_frame(Path(name))
        for key in ("pix_fmt", "color_range", "color_space", "color_primaries", "color_transfer", "sample_aspect_ratio"):
            assert frame[key] == original[key], (name, key)
        assert {"Mastering display metadata", "Content light level metadata"} <= set(side_data_names(frame)), name


@pytest.mark.parametrize("source", ["color=black", "color=gray", "color=black,drawbox=90:70:5:5:white:fill"])
@pytest.mark.parametrize("size", ["32:24", "128:96", "640:480"])
def test_scaling_a_nearly_empty_picture_is_no_crop(source, size):
    assert picture(f"{source},split,mvdmerge=in=vv,scale={size},mvdextract=view=1").shape[1] == int(size.split(":")[0])


PAIR = "mvdsrc=s=192x108:d=0.2,format=yuv420p,mvdapply=null"


@pytest.mark.parametrize("stock", ["gblur", "pixelize=w=4:h=4", "delogo=20:20:20:20", "hqdn3d", "unsharp", "yadif", "eq=contrast=1.01",
                                   "geq=lum='lum(X,Y)+eq(X,9)*eq(Y,9)':cb='cb(X,Y)':cr='cr(X,Y)':interpolation=n",
                                   "scale,format=rgb24,format=yuv420p", "scale=96:54,gblur",
                                   "gblur,scale=96:54", "scale=48:28,scale=192:108"])
def test_a_mild_change_of_one_eye_gets_one_warning(stock):
    log = run("-lavfi", f"{PAIR},{stock},depthfuse,dibr=layout=sbs", "-f", "null", "-").log
    assert log.count("\n") == 1 and "mvdapply" in log and "frame " in log
    for harmless in (f"{PAIR},{stock},dibr=check=0", f"{PAIR},dibr=views=1,{stock},dibr"):
        assert run("-lavfi", harmless, "-f", "null", "-").log == ""


@pytest.mark.parametrize("mixer", ["xfade=duration=4:offset=0", "blend=all_opacity=0.9", "overlay=180:100"])
def test_mixing_two_scenes_of_one_view_is_no_grade(mixer):
    scene = "mvdsrc=s=192x108:d=0.2:views=1"
    mixed = f"{scene}[a];{scene}:scene=room[b];[a][b]{mixer}"
    log = run("-lavfi", f"{mixed},depthfuse,dibr", "-f", "null", "-").log
    assert log.count("\n") == 1 and mixer.split("=")[0] in log and "mvdapply" in log
    for harmless in (f"{mixed},dibr=check=0", f"{scene},split[a][c];[c]gblur[b];[a][b]{mixer},dibr"):
        assert run("-lavfi", harmless, "-f", "null", "-").log == ""


@pytest.mark.parametrize("part, name, is_clipped", [("disparity", "a.png", True), ("disparity", "a.pfm", False), ("depth", "a.png", False)])
def test_a_map_of_numbers_in_an_integer_format_gets_a_warning(part, name, is_clipped):
    log = run("-lavfi", f"{PAIR},mvdextract=part={part}", "-frames:v", 1, "-update", 1, name).log
    assert ".pfm" in log if is_clipped else log == ""


@pytest.mark.parametrize("codec, loses_bits", [("aac", False), ("pcm_s32le", True)])
def test_the_archives_sound_warns_only_of_true_loss(codec, loses_bits):
    run("-lavfi", "testsrc2=s=64x48:d=0.2;sine=d=0.2", "-c:a", codec, "film.mkv")
    assert ("24 bits" in run("-i", "film.mkv", "-vf", "split,mvdmerge", "film.mvd").log) == loses_bits


def test_the_messages_name_the_frame():
    one_pixel = "drawbox=9:9:1:1:red:fill:enable='eq(n,3)'"
    assert "frame 3: " in run("-lavfi", f"{PAIR},{one_pixel}", "out.mvd").log
    log = run("-lavfi", f"{PAIR},negate=enable='gte(n,2)'", "out.mvd", check=False).log
    assert "frame 2: " in log and "mvdapply" in log


@pytest.mark.parametrize("stock", [one for one in HARMLESS if "nv12" not in one] + ["zscale=96:54", "scale=300:200,scale=200:100", "copy"])
def test_a_resize_or_conversion_gets_no_warning(stock):
    assert run("-lavfi", f"{SOURCE},{stock},mvdextract=view=1", "-f", "null", "-").log == ""


@pytest.mark.parametrize("name", ["flat.mkv", "flat.mp4", "flat%d.jpg"])
def test_an_encoder_that_drops_the_3d_says_so(name):
    log = run("-lavfi", PAIR, name).log
    assert log.count("only the base view") == 1 and all(way in log for way in (".mvd", "jpeg3d", "mvdextract"))
    assert "base view" not in run("-lavfi", f"{PAIR},mvdextract", name).log


TITLE = "smptebars=s=192x108:d=0.12,format=yuv420p"
JOINS = {f"{TITLE}[t];{PAIR}[c];[t][c]concat": slice(0, 3), f"{TITLE}[t];{PAIR}[c];[c][t]concat": slice(5, 8),
         f"{PAIR},tpad=start=3": slice(0, 3), f"{PAIR},tpad=stop=3:color=red,scale=96:54": slice(5, 8)}


@pytest.mark.parametrize("join", JOINS)
@pytest.mark.parametrize("stage", ["null", "depthest", "depthrefine", "depthfuse=keep=1", "mvdrectify", "mvdapply=hflip", "dibr=views=2:span=3"])
def test_a_2d_title_is_a_flat_scene(join, stage):
    assert run("-lavfi", f"{join},{stage}", "-lossless", 1, "joined.mvd").log == ""
    left, right = (pictures(f"mvdextract=view={view}", Path("joined.mvd"), frames=9) for view in (0, 1))
    flat = np.zeros(8, bool)
    flat[JOINS[join]] = True
    assert list(abs(left - right).max(axis=(1, 2)) <= 1) == list(flat)
    assert abs(disparities("null", Path("joined.mvd"), frames=8)[flat]).max() < 0.01


@pytest.mark.parametrize("ending", [("-mode", "global", "out.mvd"), ("-mode", "simulcast", "out.mvd"), ("-c:v", "jpeg3d", "%d.jpg"), ("%d.mpo",), ("%d.jps",),
                                    ("rayprefilter=views=4,lenticular=pitch=4",), ("cgh,holorecon",), ("dibr=yaw=2",)])
def test_a_flat_scene_goes_through_every_stage_and_encoder(ending):
    graph, output = (f",{ending[0]}", ("-f", "null", "-")) if "=" in ending[0] or "," in ending[0] else ("", ending)
    assert "frame=    8" in run("-lavfi", f"{PAIR},tpad=start=3{graph}", *output, level="info").log


def test_files_join_with_a_still_title_and_with_sound():
    run("-lavfi", f"{PAIR};sine=d=0.2", "a.mvd")
    run("-i", "a.mvd", "-vf", "mvdapply=hflip", "-mode", "global", "mirrored.mvd")
    run("-lavfi", TITLE, "-frames:v", 1, "-update", 1, "title.png")
    graph = "[0]format=yuv420p[t];anullsrc=d=0.04[s];[t][s][1:v][1:a][2:v][2:a]concat=n=3:a=1"
    assert run("-i", "title.png", "-i", "a.mvd", "-i", "mirrored.mvd", "-lavfi", graph, "-fps_mode", "passthrough", "-lossless", 1, "joined.mvd").log == ""
    assert np.array_equal(pictures("mvdextract=view=1", Path("joined.mvd"), frames=20)[-5:], pictures("mvdextract=view=1", Path("mirrored.mvd"), frames=5))
    assert "plain 2D" in refusal(f"{TITLE},split,concat,tpad=2,dibr")


@pytest.mark.parametrize("matrix", ["bt709", "bt2020nc"])
def test_an_untagged_title_leaves_a_tagged_clip_its_colours(matrix):
    run("-lavfi", f"{PAIR},mvdapply='format=yuv420p10,setparams=colorspace={matrix}:color_trc=arib-std-b67'", "-lossless", 1, "deep.mvd")
    run("-lavfi", f"{TITLE},setparams=colorspace=unknown", "title.mp4")
    assert run("-i", "title.mp4", "-i", "deep.mvd", "-lavfi", "concat", "-lossless", 1, "joined.mvd").log == ""
    assert first_frame(Path("joined.mvd"))["color_transfer"] == "arib-std-b67"
    for view in (0, 1):
        joined, clip = (pictures(f"mvdextract=view={view}", Path(name), frames=8, pix_fmt="luma")[-1] for name in ("joined.mvd", "deep.mvd"))
        assert psnr(joined, clip) > 45


def test_a_clip_that_has_lost_its_views_is_no_title():
    graph = f"{PAIR},split[a][b];[b]{{}}[c];[a][c]concat,dibr"
    assert "has become 2D" in run("-lavfi", graph.format("zoompan=d=1:s=192x108"), "-f", "null", "-").log
    assert run("-lavfi", graph.format("mvdextract,zoompan=d=1:s=192x108"), "-f", "null", "-").log == ""
