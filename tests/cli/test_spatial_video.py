"""MV-HEVC out and in, and the cameras' tags. FFmpeg's own HEVC decoder and Apple's street clip are the references."""

import struct
from pathlib import Path

import numpy as np
import pytest
from tools import BIN, STOCK_FFMPEG, STREET, STREET_PAIR, disparities, hashes, needs_data, picture, pictures, probe, psnr, refusal, run, shift_between

SCENE = "mvdsrc=s=320x180:d=0.6"
IN_TURN = "mvdmerge=in=vv:packed=t"
CAMERAS = ["-baseline", 19.24, "-hfov", 63.4, "-disparity_adjustment", 0.02]


def encode(name, *options, graph=SCENE, **more):
    result = run("-lavfi", graph, "-c:v", "mvhevc", "-preset", "veryfast", *options, name, **more)
    result.path = Path(name)
    return result


def eye(path, side, frames=99):
    return pictures(f"[0:v:vpos:{side}]null", path, pix_fmt="luma", frames=frames)


def boxes(data):
    """Of the sample entry, as {path: payload}."""
    def walk(at, end, prefix):
        while at + 8 <= end:
            size, kind = struct.unpack_from(">I4s", data, at)
            if kind in (b"vexu", b"eyes", b"cams", b"cmfy", b"proj", b"pack", b"sv3d"):
                yield from walk(at + 8, at + size, f"{prefix}{kind.decode()}/")
            else:
                yield prefix + kind.decode(), data[at + 8:at + size]
            at += size
    entry = data.rindex(b"stsd") + 12
    size, kind = struct.unpack_from(">I4s", data, entry)
    return {"tag": kind, **dict(walk(entry + 86, entry + size, ""))}


def units(record, start):
    """The NAL units of hvcC or lhvC, whose count of arrays is at `start`."""
    found, at = [], start + 1
    for _ in range(record[start]):
        count, at = int.from_bytes(record[at + 1:at + 3], "big"), at + 3
        for _ in range(count):
            size = int.from_bytes(record[at:at + 2], "big")
            found.append(record[at + 2:at + 2 + size])
            at += 2 + size
    return found


def cameras(path):
    """In millimetres, degrees and shares of the width."""
    def ratio(text):
        numerator, denominator = map(int, text.split("/"))
        return numerator / max(denominator, 1)
    tag = next(entry for entry in probe(Path(path), "-show_streams")["streams"][0]["side_data_list"] if entry["side_data_type"] == "Stereo 3D")
    return tag["baseline"] / 1000, ratio(tag["horizontal_field_of_view"]), ratio(tag["horizontal_disparity_adjustment"])


@pytest.mark.parametrize("name", ["out.mov", "out.mp4", "out.mkv", "out.ts"])
def test_both_eyes_arrive_with_no_further_flag(name):
    assert encode(name, "-x265-params", "lossless=1").log == ""
    for view, side in enumerate(("left", "right")):
        assert np.array_equal(eye(Path(name), side), pictures(f"{SCENE},mvdextract=view={view}", pix_fmt="luma", frames=99))
    # An FFmpeg that knows nothing of layers plays the left eye.
    assert hashes("-i", name, program=STOCK_FFMPEG, level="error") == hashes("-lavfi", f"{SCENE},mvdextract")


@needs_data
@pytest.mark.parametrize("name", ["out.mov", "out.mp4"])
def test_the_boxes_are_those_of_apples_encoder(name):
    run("-i", STREET, "-lavfi", f"{STREET_PAIR},scale=320:180", "-frames:v", 3, "-c:v", "mvhevc", name)
    ours, apples = boxes(Path(name).read_bytes()), boxes(STREET.read_bytes())
    for box in ("tag", "vexu/eyes/stri", "vexu/eyes/cmfy/dadj", "hfov"):
        assert ours[box] == apples[box]
    assert ours["vexu/proj/prji"] == b"\0\0\0\0rect" and ours["vexu/eyes/cams/blin"] == struct.pack(">II", 0, 63000)
    assert ours["lhvC"][:4] == apples["lhvC"][:4] and ours["lhvC"][4] | 4 == apples["lhvC"][4] | 4  # but for temporal nesting
    for box, start in (("hvcC", 22), ("lhvC", 5)):
        assert [unit[:2] for unit in units(ours[box], start)] == [unit[:2] for unit in units(apples[box], start)]
    assert units(ours["hvcC"], 22)[-1] == bytes.fromhex("4e01b004040d002080")


@pytest.mark.parametrize("source", ["ours", pytest.param("apples", marks=needs_data)])
def test_copying_keeps_the_second_eye_and_the_cameras(source):
    first = encode("first.mov", *CAMERAS).path if source == "ours" else STREET
    previous = first
    for name in ("a.mkv", "b.mp4", "c.mov"):
        assert run("-i", previous, "-t", 0.4, "-map", "0:v", "-c", "copy", name).log == ""
        previous = Path(name)
        assert np.array_equal(eye(previous, "right", 3), eye(first, "right", 3)) and cameras(name) == cameras(first)
    assert boxes(previous.read_bytes())["tag"] == b"hvc1"
    assert "second eye" in run("-i", first, "-t", 0.1, "-map", "0:v", "-c", "copy", "out.flv").log


def test_the_cameras_come_from_options_the_scene_or_defaults():
    assert "-baseline 63 mm (a default)" in encode("usual.mov", graph=f"{SCENE},mvdextract=layout=sbs,mvdmerge=in=vv:packed=h", level="info").log
    assert cameras("usual.mov") == (63, 65, 0)
    assert cameras(encode("given.mov", *CAMERAS).path) == (19.24, 63.4, 0.02)
    encode("known.mov", graph=f"{SCENE},mvdextract=layout=sbs,mvdmerge=in=vv:packed=h:focal=160:baseline=0.05")
    assert cameras("known.mov") == (50, 90, 0)


def test_the_cameras_travel_through_the_stages_and_an_archive():
    encode("in.mov", "-baseline", 20, "-hfov", 90, "-disparity_adjustment", 0.02)
    run("-view_ids", -1, "-i", "in.mov", "-vf", f"{IN_TURN},depthest,depthrefine,scale=640:360", "take.mvd")
    run("-i", "take.mvd", "-vf", "mvdapply=crop=320:180,dibr=views=2:span=3", "-c:v", "mvhevc", "out.mov")
    # Half the width is left, and the eyes are three times as far apart.
    assert cameras("out.mov") == pytest.approx((60, np.degrees(2 * np.arctan(0.5)), 0.12), abs=0.001)
    run("-i", "take.mvd", "-vf", "mvdextract=layout=sbs", "sbs.mkv")
    run("-i", "sbs.mkv", "-vf", "mvdmerge=in=vv:packed=h", "-c:v", "mvhevc", "again.mov")
    assert cameras("again.mov") == (20, 90, 0.02)


def test_the_cameras_make_depth_metric_and_set_the_convergence():
    wall = "nullsrc=s=400x180:d=0.08,geq=random(0)*255:128:128,gblur,split[a][b];[a]crop=320:180:0:0[l];[b]crop=320:180:8:0[r];[l][r]mvdmerge=in=vv"
    clip = encode("wall.mov", "-qp", 10, "-baseline", 20, "-hfov", 90, "-disparity_adjustment", 0.025, graph=wall).path
    distance = picture(f"{STREET_PAIR},depthest,mvdextract=part=distance", clip, pix_fmt="grayf32le")
    assert np.median(distance) == pytest.approx(160 * 20 / 8, rel=0.02)
    pair = picture(f"{STREET_PAIR},dibr=layout=sbs:converge=camera", clip)
    assert shift_between(pair[:, :320], pair[:, 320:]) == 0
    assert "relative" in refusal("mvdmerge,mvdextract=part=distance", "testsrc", "testsrc")


@needs_data
def test_the_bit_rate_is_for_both_eyes_and_they_are_equally_good():
    run("-i", STREET, "-lavfi", f"{STREET_PAIR},scale=480:270", "-lossless", 1, "street.mvd")
    run("-i", "street.mvd", "-c:v", "mvhevc", "-preset", "veryfast", "-b:v", "600k", "out.mov")
    assert int(probe(Path("out.mov"), "-show_streams")["streams"][0]["bit_rate"]) == pytest.approx(600e3, rel=0.1)
    left, right = (psnr(eye(Path("out.mov"), side), pictures(f"mvdextract=view={view}", Path("street.mvd"), pix_fmt="luma", frames=99))
                   for view, side in enumerate(("left", "right")))
    assert abs(left - right) < 0.5


def test_keyframes_and_seeking():
    clip = encode("out.mp4", "-g", 5).path
    assert sum("K" in packet["flags"] for packet in probe(clip, "-show_packets")["packets"]) == 3
    whole = hashes("-view_ids", -1, "-i", clip, "-vf", f"{IN_TURN},mvdextract=view=1")
    assert hashes("-ss", 0.28, "-view_ids", -1, "-i", clip, "-vf", f"{IN_TURN},mvdextract=view=1") == whole[7:]


@pytest.mark.parametrize("pix_fmt, said", [("gbrp", ""), ("gray", ""), ("yuvj444p", ""), ("yuv422p10le", "input's 10 are reduced"),
                                           ("yuv420p10le,setparams=color_trc=smpte2084", "HDR")])
def test_other_formats_keep_their_colours(pix_fmt, said):
    graph = f"{SCENE},format={pix_fmt}"
    log = encode("out.mov", "-qp", 4, graph=graph, level="level+warning").log.replace("deprecated pixel format", "[stock]")
    assert said in log if said else all("[stock]" in line for line in log.splitlines())
    small = "scale=40:22:flags=area+accurate_rnd+full_chroma_int"
    assert psnr(picture(f"[0:v:vpos:right]{small}", Path("out.mov"), pix_fmt="rgb24"), picture(f"{graph},mvdextract=view=1,{small}", pix_fmt="rgb24")) > 38


@pytest.mark.parametrize("graph, options, said", [
    ("mvdsrc=s=64x64:views=3", [], "dibr=views=2"), ("mvdsrc=s=64x64:views=1", [], "dibr=views=2"), ("testsrc", [], "depthest"),
    ("mvdsrc=s=65x64", [], "crop=64:64"), ("mvdsrc=s=8x8", [], "64x64"), (SCENE, ["-pass", 1], "second pass"),
    (SCENE, ["-preset", "quick"], "no preset quick"), (SCENE, ["-crf", 20, "-b:v", "1M"], "only one of")])
def test_what_cannot_be_coded_is_named(graph, options, said):
    assert said in refusal(graph, output=("-c:v", "mvhevc", *options, "out.mov"))


def test_small_views_and_the_systems_x265():
    assert eye(encode("out.mov", graph="mvdsrc=s=66x64:d=0.12").path, "right").shape == (3, 64, 66)
    run("-lavfi", "testsrc2=d=0.08,format=yuv420p10le", "-c:v", "libx265", "deep.mp4")
    assert probe(Path("deep.mp4"), "-show_streams")["streams"][0]["pix_fmt"] == "yuv420p10le"


def test_one_stream_gives_both_eyes_whichever_is_the_base():
    clip = encode("out.mov").path
    both = ["-view_ids", -1, "-i", clip, "-vf"]
    expected = hashes("-i", clip, "-lavfi", f"{STREET_PAIR},mvdextract=layout=sbs")
    assert len(expected) == 15 and hashes(*both, f"{IN_TURN},mvdextract=layout=sbs") == expected
    # Apple's message for a base view that is the right eye.
    clip.write_bytes(clip.read_bytes().replace(bytes.fromhex("4e01b004040d002080"), bytes.fromhex("4e01b004040a802080")))
    assert hashes(*both, f"{IN_TURN}:reverse=1,mvdextract=layout=sbs") == expected
    assert "-view_ids -1" in refusal(IN_TURN, clip)
    assert "packed=t" in refusal("dibr", clip)


def test_a_dropped_eye_costs_only_its_instant():
    clip = encode("out.mov").path
    whole = hashes("-i", clip, "-lavfi", f"{STREET_PAIR},mvdextract=layout=sbs")
    assert hashes("-view_ids", -1, "-i", clip, "-vf", f"select='not(between(n,3,4))',{IN_TURN},mvdextract=layout=sbs") == whole[:1] + whole[3:]


def test_frames_in_turn_are_counted():
    pair = f"{SCENE},mvdextract=layout=sbs"
    run("-lavfi", f"{SCENE},split[a][b];[a]mvdextract[l];[b]mvdextract=view=1[r];[l][r]framepack=frameseq,{IN_TURN}", "-lossless", 1, "out.mvd")
    assert hashes("-i", "out.mvd", "-vf", "mvdextract=layout=sbs") == hashes("-lavfi", pair)
    assert "not spatial video" in run("-lavfi", f"testsrc=d=1,{IN_TURN}", "-f", "null", "-").log


def test_ffplay_previews_it():
    clip = encode("out.mov").path
    log = run("-autoexit", "-noframedrop", "-view_ids", -1, "-ss", 0.2, clip, "-vf", f"{IN_TURN},depthest=preset=fast,dibr=pos=0.5+sin(t),showinfo",
              program=BIN / "ffplay", level="info").log
    assert log.count("pts_time") >= 10 and "rror" not in log


@pytest.mark.parametrize("name", ["out.mp4", "out.mov", "out.mkv"])
def test_vr180_keeps_its_tags(name):
    run("-lavfi", f"{SCENE},mvdextract=layout=sbs,mvdmerge=in=vv:packed=h:projection=vr180", "take.mvd")
    assert run("-i", "take.mvd", "-vf", "mvdextract=layout=sbs", name).log == ""
    assert run("-i", name, "-vf", "mvdmerge=in=vv:packed=h,mvdextract=layout=sbs", "again.mp4").log == ""
    assert probe(Path(name), "-show_streams")["streams"][0]["side_data_list"][0]["type"] == "side by side"
    found = boxes(Path("again.mp4").read_bytes())
    assert found["st3d"] == b"\0\0\0\0\2" and found["sv3d/proj/equi"] == struct.pack(">5I", 0, 0, 0, 1 << 30, 1 << 30)
    assert found["vexu/proj/prji"] == b"\0\0\0\0hequ" and found["vexu/pack/pkin"] == b"\0\0\0\0side"
    run("-i", name, "-vf", "mvdmerge=in=vv:packed=h:projection=flat,mvdextract=layout=sbs", "flat.mp4")
    assert b"sv3d" not in Path("flat.mp4").read_bytes()


def test_the_projection_follows_titles_and_v360():
    run("-lavfi", f"{SCENE},mvdextract=layout=sbs,mvdmerge=in=vv:packed=h:projection=vr180", "take.mvd")
    for graph, projection in (("tpad=start=2", b"hequ"), ("mvdapply=v360=he:flat:w=320:h=180", b"rect"), ("mvdapply=v360=he:e:w=320:h=160", b"equi")):
        run("-i", "take.mvd", "-vf", graph, "-frames:v", 3, "-c:v", "mvhevc", "out.mov")
        assert boxes(Path("out.mov").read_bytes())["vexu/proj/prji"][4:] == projection


def test_one_eye_alone_stays_playable_and_is_not_joined_in_silence():
    clip = encode("in.mov").path
    run("-i", clip, "-c:v", "libx265", "-preset", "ultrafast", "flat.mov")
    assert len(hashes("-i", "flat.mov")) == 15
    assert "input 1 is tagged as stereo" in run("-i", clip, "-lavfi", f"{SCENE}[a];[a][0:v]concat,dibr", "-f", "null", "-").log
    assert "-r before the input" in run("-view_ids", -1, "-r", 30, "-i", clip, "-vf", IN_TURN, "-f", "null", "-", check=False).log


def ramp(low, high):
    return f"testsrc2=s=400x200:d=1.6[v];nullsrc=s=400x200:d=1.6,format=gray,geq=255*Y/199[d];[v][d]mvdmerge=dmin={low}:dmax={high}:range=full"


@pytest.mark.parametrize("depth", [1, 4, 40])
def test_span_auto_gives_a_pair_and_a_display_their_depth(depth):
    def percentiles(views):
        return np.percentile(disparities(f"{ramp(-depth, depth)},dibr=views={views}:span=auto")[0], [2, 98])
    assert np.ptp(percentiles(2)) == pytest.approx(0.025 * 400, rel=0.06)
    assert np.abs(percentiles(12)).max() == pytest.approx(1, rel=0.06)


def test_span_auto_is_steady_and_bounded():
    nearest = disparities(f"{ramp(0, '5-cos(n*PI)')},dibr=views=2:span=auto", frames=40).max(axis=(1, 2))
    assert nearest[31] / nearest[30] == pytest.approx(6 / 4, rel=0.01)
    assert disparities(f"{ramp(0, 0.1)},dibr=views=2:span=auto").max() == pytest.approx(1.6, rel=0.01)
