"""The mvd codec and container."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from tools import BIN, ROOT, STOCK_FFMPEG, hashes, inputs, needs_data, parts, picture, pictures, probe, psnr, refusal, run, save

SOURCE = "mvdsrc=s=160x90:r=24000/1001:views=3"
MODES = ["simulcast", "interview -sharing sequence", "interview -sharing bands", "global", "global -residual holes"]
WHOLE_SCENE = ["-vf", "split=3[a][b][c];[a]mvdextract=layout=sbs:views=3[x];[b]mvdextract=view=2:layout=rgbd[y];[c]dibr=pos=0.4[z];[x][y][z]hstack=3"]


@pytest.fixture(scope="module", params=MODES)
def clip(request, tmp_path_factory):
    """Three seconds with B-pictures, audio, subtitles and a chapter."""
    folder = tmp_path_factory.mktemp("clip")
    (folder / "mode").write_text(request.param)
    (folder / "text.srt").write_text("1\n00:00:00,500 --> 00:00:01,500\nHello\n")
    (folder / "meta.txt").write_text(";FFMETADATA1\ntitle=A %s take\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=2\ntitle=Middle\n")
    run(*inputs("sine=d=3", folder / "text.srt", folder / "meta.txt"), "-map_metadata", 2, "-filter_complex", f"{SOURCE}:d=3[v]",
        "-map", "0", "-map", "[v]", "-map", "1", "-g", 24, "-mode", *request.param.split(), folder / "clip.mvd")
    return folder / "clip.mvd"


def scene_hashes(*arguments, **options):
    return hashes(*arguments, "-an", "-sn", *WHOLE_SCENE, **options)


def packet_times(path):
    return [(packet["pts"], packet["flags"]) for packet in probe(Path(path), "-show_packets", "-select_streams", "v:0")["packets"]]


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuvj420p", "yuv422p10le", "yuv444p", "yuv420p12le", "yuva420p", "gbrp", "gbrp10le", "gbrap",
                                     "gbrp16le", "gray", "gray10le", "gray16le"])
@pytest.mark.parametrize("size", ["67x45", "6x4"])
def test_lossless_is_exact(pix_fmt, size):
    source = f"mvdsrc=s={size}:d=0.12:noise=9,format={pix_fmt}"
    run("-lavfi", source, "-lossless", 1, "exact.mvd")
    for part in ("view=0", "view=1", "part=depth", "view=1:part=disparity"):
        assert hashes("-i", "exact.mvd", "-vf", f"mvdextract={part}") == hashes("-lavfi", f"{source},mvdextract={part}")


def test_lossless_keeps_unknown_and_small_maps():
    codes = np.random.default_rng(1).integers(0, 9, (20, 30), dtype=np.uint16) * 8000
    sources = inputs("testsrc2=s=90x60:d=0.04", save("codes.png", codes))
    run(*sources, "-lavfi", "mvdmerge=invalid=8000", "-lossless", 1, "exact.mvd")
    assert np.array_equal(np.isinf(picture("mvdextract=part=disparity", Path("exact.mvd"), pix_fmt="grayf32le"))[1::3, 1::3], codes == 8000)


@pytest.mark.parametrize("pix_fmt, options, stored", [
    ("yuv444p", [], "yuv444p"), ("yuv444p", ["-chroma", 420], "yuv420p"), ("gbrp", [], "yuv420p"), ("gbrp", ["-chroma", 444], "yuv444p"),
    ("gbrp16le", [], "yuv420p10le"),
    ("yuv422p10le", ["-chroma", 422], "yuv422p10le"), ("gray", [], "yuvj420p"), ("yuvj422p", [], "yuvj422p"), ("yuva420p", [], "yuv420p"),
])
def test_lossy_views_keep_size_and_colour(pix_fmt, options, stored):
    source = f"mvdsrc=s=321x181:d=0.12,format={pix_fmt}"
    run("-lavfi", source, "-crf", 10, *options, "lossy.mvd")
    assert probe(Path("lossy.mvd"), "-show_streams")["streams"][0]["pix_fmt"] == stored
    for view in (0, 1):
        decoded = picture(f"mvdextract=view={view}", Path("lossy.mvd"), pix_fmt="rgb24")
        original = picture(f"{source},mvdextract=view={view}", pix_fmt="rgb24")
        assert psnr(decoded, original) > 28 and np.abs((decoded - original).mean((0, 1))).max() < 2
    stock = run("-i", "lossy.mvd", "-frames:v", 1, "-vf", "crop=321:181:0:0:exact=1", "-pix_fmt", "rgb24", "-f", "rawvideo", "-", program=STOCK_FFMPEG)
    assert np.abs((np.frombuffer(stock.stdout, np.uint8).reshape(181, 321, 3) - picture(source, pix_fmt="rgb24")).mean((0, 1))).max() < 2


@needs_data
def test_the_main_job_on_art():
    run(*inputs(*parts("Art", "view1", "disp1", "view5", "disp5")), "-lavfi", "mvdmerge=in=vdvd:dmin=0:dmax=127.5:invalid=0", "art.mvd")
    run("-i", "art.mvd", "-vf", "dibr=pos=0.5", "view3.png")
    assert psnr(picture("null", Path("view3.png")), picture("null", *parts("Art", "view3"))) > 31


def test_ffprobe_describes_the_file(clip):
    found = probe(clip, "-show_streams", "-show_chapters", "-show_format")
    assert [stream["codec_name"] for stream in found["streams"]] == ["mvd", "flac", "ass"]
    tags = found["streams"][0]["tags"]
    assert (tags["mvd_views"], tags["mvd_base"], tags["mvd_dmin"], tags["mvd_dmax"]) == ("3", "1", "-2.5", "5")
    assert found["format"]["tags"]["title"] == "A %s take" and found["chapters"][0]["tags"]["title"] == "Middle"


def test_audio_and_subtitles_ride_along(clip):
    assert run("-i", clip, "-f", "s16le", "-").stdout == run(*inputs("sine=d=3"), "-f", "s16le", "-").stdout
    assert "00:00:00,500 --> 00:00:01,500\nHello" in run("-i", clip, "-f", "srt", "-").stdout.decode()


def test_stock_programs_see_the_base_view(clip):
    base = hashes("-i", clip, "-an", "-sn")
    assert len(base) == 72 and hashes("-i", clip, "-an", "-sn", program=STOCK_FFMPEG) == base
    run("-f", "matroska", "-i", clip, "-map", "0:v:0", "-c", "copy", "flat.mkv")
    assert probe(Path("flat.mkv"), "-show_streams")["streams"][0]["codec_name"] == "h264" and hashes("-i", "flat.mkv") == base


def test_other_muxers_may_rewrite_the_file(clip):
    subprocess.run(["mkvmerge", "-q", "-o", "merged.mvd", clip], check=True)
    run("-i", clip, "-map", 0, "-c", "copy", "stock.mkv", program=STOCK_FFMPEG)
    assert scene_hashes("-i", "merged.mvd") == scene_hashes("-i", "stock.mkv") == scene_hashes("-i", clip)


def test_copy_keeps_frames_and_timestamps(clip):
    assert run("-i", clip, "-c", "copy", "copy.mvd").log == ""
    assert packet_times("copy.mvd") == packet_times(clip)
    assert (packet_times(clip) == sorted(packet_times(clip))) == ("sequence" in (clip.parent / "mode").read_text())
    assert scene_hashes("-i", "copy.mvd") == scene_hashes("-i", clip)
    run("-ss", 1.2, "-i", clip, "-t", 1, "-c", "copy", "part.mvd")
    assert scene_hashes("-i", "part.mvd")[:24] == scene_hashes("-i", clip)[24:48]


@pytest.mark.parametrize("frame", [1, 23, 24, 50, 71])
def test_seeking_is_exact(clip, frame):
    assert scene_hashes("-ss", (frame - 0.3) * 1001 / 24000, "-i", clip) == scene_hashes("-i", clip)[frame:]


def test_looping_and_threads(clip):
    assert scene_hashes("-threads", 1, "-stream_loop", 1, "-i", clip) == 2 * scene_hashes("-threads", 7, "-i", clip)


def test_pipes_both_ways(clip):
    piped = run("-i", clip, "-c", "copy", "-fflags", "+bitexact", "-f", "mvd", "-").stdout
    assert scene_hashes("-i", "-", stdin=piped) == scene_hashes("-i", clip)


def test_concat_joins_files_of_other_settings(clip):
    run("-lavfi", f"{SOURCE}:d=1,dibr=views=3:span=3", "-crf", 35, "-bf", 0, "-mode", *(clip.parent / "mode").read_text().split(), "other.mvd")
    run("-i", clip, "-an", "-sn", "-c", "copy", "first.mvd")
    Path("list.txt").write_text("file other.mvd\nfile first.mvd\nfile other.mvd\n")
    expected = scene_hashes("-i", "other.mvd") + scene_hashes("-i", clip) + scene_hashes("-i", "other.mvd")
    assert scene_hashes("-f", "concat", "-i", "list.txt") == expected
    run("-f", "concat", "-i", "list.txt", "-c", "copy", "joined.mvd")
    assert scene_hashes("-i", "joined.mvd") == expected
    run("-lavfi", "mvdsrc=s=64x64:d=0.2", "other.mvd")
    assert len(hashes("-f", "concat", "-i", "list.txt")) == 5 + 72 + 5
    assert "encode it again" in run("-f", "concat", "-i", "list.txt", "-c", "copy", "joined.mvd", check=False).log


@pytest.mark.parametrize("lossless", [0, 1])
def test_the_range_may_change_from_frame_to_frame(lossless):
    run(*inputs("testsrc2=s=64x64:d=1", "color=white:s=64x64,format=gray"), "-lavfi", "mvdmerge=dmin=0:dmax=10+n", "-lossless", lossless, "range.mvd")
    run("-i", "range.mvd", "-c", "copy", "copy.mvd")
    subprocess.run(["mkvmerge", "-q", "-o", "merged.mvd", "copy.mvd"], check=True)
    disparity = pictures("mvdextract=part=disparity", Path("merged.mvd"), pix_fmt="grayf32le", frames=99)
    assert np.allclose(disparity[:, 32, 32], 10 + np.arange(25), rtol=0.005)


@pytest.mark.parametrize("share", [0.45, 0.6, 0.85])
def test_a_file_cut_short_plays_up_to_the_cut(clip, share):
    data = clip.read_bytes()
    Path("cut.mvd").write_bytes(data[:int(share * len(data))])
    whole, cut = scene_hashes("-i", clip), scene_hashes("-i", "cut.mvd")
    assert len(cut) > (share - 0.25) * 72 and cut[:-4] == whole[:len(cut) - 4] and set(cut) <= set(whole)


@pytest.mark.parametrize("kept", [["-map", "0:v:0"], ["-map", "0:v", "-map", "-0:v:1"], ["-map", "0:v", "-map_metadata:g", -1]])
def test_missing_tracks_give_a_message_and_the_base_view(clip, kept):
    run("-f", "matroska", "-i", clip, *kept, "-c", "copy", "-f", "matroska", "less.mvd")
    assert "missing" in run("-i", "less.mvd", "-f", "null", "-").log
    assert hashes("-i", "less.mvd") == hashes("-i", clip, "-an", "-sn")


def test_a_damaged_track_is_left_out_until_its_next_keyframe(clip):
    block = next(block for block in probe(clip, "-f", "matroska", "-show_packets", "-select_streams", "v:1")["packets"] if block["pts"] == 1001)
    data = bytearray(clip.read_bytes())
    data[int(block["pos"]) + 4:int(block["pos"]) + int(block["size"])] = b"\xff" * (int(block["size"]) - 4)
    Path("damaged.mvd").write_bytes(data)
    assert "damaged from 1.001 s" in run("-i", "damaged.mvd", "-f", "null", "-").log
    assert hashes("-i", "damaged.mvd", "-an", "-sn") == hashes("-i", clip, "-an", "-sn")
    good, bad = (hashes("-i", path, "-an", "-sn", "-vf", "dibr=pos=0.4") for path in (clip, "damaged.mvd"))
    assert len(bad) == 72 and bad[:24] == good[:24] and bad[48:] == good[48:]


def test_random_damage_never_crashes(clip):
    random = np.random.default_rng(1)
    original = np.frombuffer(clip.read_bytes(), np.uint8)
    survived = 0
    for trial in range(30):
        data = original.copy()
        data[random.integers(0, 2500 if trial % 2 else len(data), 3 if trial % 2 else 60)] = random.integers(0, 256)
        data.tofile("damaged.mvd")
        survived += run("-i", "damaged.mvd", "-vf", "dibr=pos=0.4", "-f", "null", "-", check=False).returncode == 0
    assert survived >= 15


@pytest.mark.parametrize("mode", MODES)
def test_bit_rate_is_that_of_the_whole_file(mode):
    log = run("-lavfi", "mvdsrc=s=320x180:d=10:noise=3:views=3", "-b:v", "600k", "-preset", "veryfast", "-mode", *mode.split(), "rate.mvd", level="info").log
    assert Path("rate.mvd").stat().st_size * 8 / 10 == pytest.approx(600e3, rel=0.1) and "base view: " in log


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("options", [["-preset", "ultrafast"], ["-tune", "zerolatency"], ["-g", 1], ["-qp", 0], ["-preset", "veryslow"]])
def test_x264_settings_apply_to_all_tracks(mode, options):
    run("-lavfi", f"{SOURCE}:d=1", *options, "-mode", *mode.split(), "set.mvd")
    assert psnr(pictures("mvdextract=view=2", Path("set.mvd"), frames=99), pictures(f"{SOURCE}:d=1,mvdextract=view=2", frames=99)) > 27


@pytest.mark.parametrize("options, words", [(["-c:v", "libx264"], "holds mvd video"), (["-chroma", 411], "420, 422, 444"), (["-preset", "x"], "preset")])
def test_wrong_options_are_named(options, words):
    assert words in refusal("mvdsrc", output=[*options, "wrong.mvd"])


def test_a_full_disk_is_an_error():
    assert "No space left" in refusal("mvdsrc", output=["-f", "mvd", "/dev/full"])


@pytest.mark.parametrize("seek, first", [(0, 0), (2.3, 48)])
def test_ffplay_plays_and_seeks(clip, seek, first):
    log = run("-autoexit", "-an", "-sn", "-noframedrop", "-ss", seek, clip, "-vf", "dibr=pos=0.5+0.5*sin(t),showinfo", program=BIN / "ffplay", level="info").log
    assert log.count("pts_time") == 72 - first


@pytest.mark.parametrize("name, floor", [("mvd-1-lossless.mvd", 99), ("mvd-1-simulcast.mvd", 30), ("mvd-1-interview.mvd", 30),
                                         ("mvd-1-bands.mvd", 30), ("mvd-1-global-full.mvd", 30), ("mvd-1-global-holes.mvd", 27),
                                         ("mvd-3-shared.mvd", 30), ("mvd-3-changes.mvd", 99)])
def test_released_files_still_open(name, floor):
    """The files' checksums guard against change; the lossless one also holds what mvdsrc drew."""
    path = ROOT / "tests/files" / name
    views = probe(path, "-show_streams")["streams"][0]["tags"]["mvd_views"]
    decoded = hashes("-i", path, "-vf", f"mvdextract=layout=sbs:views={views}") + hashes("-i", path, "-vf", "mvdextract=view=1:part=depth")
    assert decoded == path.with_suffix(".md5").read_text().split()
    assert psnr(picture(f"mvdextract=view={int(views) - 1}", path, pix_fmt="luma"), picture(f"mvdsrc=s=65x37:pos={int(views) - 1}", pix_fmt="luma")) > floor


def test_a_late_start_and_interlacing_are_kept():
    run("-lavfi", f"{SOURCE}:d=2,setfield=tff", "-output_ts_offset", 10, "late.mvd")
    assert hashes("-ss", 0.99, "-i", "late.mvd") == hashes("-i", "late.mvd")[24:]
    frame = probe(Path("late.mvd"), "-show_frames")["frames"][0]
    assert frame["interlaced_frame"] == frame["top_field_first"] == 1


def test_a_film_is_archived_with_all_its_tracks_and_comes_back():
    Path("film.srt").write_text("1\n00:00:00,100 --> 00:00:00,300\nHello\n")
    Path("chapters.txt").write_text(";FFMETADATA1\ntitle=Film\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=2\ntitle=One\n")
    run(*inputs("mvdsrc=s=96x54:d=0.4,format=yuv420p,mvdextract=layout=sbs", "sine=d=0.4"), "-i", "film.srt", "-i", "chapters.txt",
        "-map", 0, "-map", 1, "-map", 1,
        "-map", 2, "-map_metadata", 3, "-metadata:s:a:1", "language=fra", "-attach", "film.srt", "-metadata:s:t:0", "mimetype=application/x-truetype-font",
        "-attach", save("cover.png", np.zeros((8, 8), np.uint8)), "-metadata:s:t:1", "mimetype=image/png", "-c:a", "ac3", "film.mkv")
    copy = [word for kind in ("a", "s", "t", "v:1") for word in (f"-c:{kind}", "copy")]
    assert run("-i", "film.mkv", "-map", 0, "-filter:v:0", "mvdmerge=in=vv:packed=h", *copy, "-lossless", 1, "archive.mvd").log == ""
    assert run("-i", "archive.mvd", "-map", 0, "-filter:v:0", "mvdextract=layout=sbs", *copy, "-qp", 0, "restored.mkv").log == ""
    entries = ("-show_entries", "stream=codec_type,extradata_size:stream_tags=language,filename:format_tags=title", "-show_chapters")
    before, after = (probe(Path(name), *entries) for name in ("film.mkv", "restored.mkv"))
    beside_video = [[stream for stream in found["streams"] if stream["codec_type"] != "video"] for found in (before, after)]
    assert beside_video[0] == beside_video[1] and len(after["streams"]) == 6 and before["format"] == after["format"]
    assert [chapter["tags"]["title"] for chapter in after["chapters"]] == ["One"]
    for streams in (("-map", "0:v:0"), ("-map", "0:v:1"), ("-map", "0:a:1", "-c", "copy")):
        assert hashes("-i", "film.mkv", *streams) == hashes("-i", "restored.mkv", *streams)
