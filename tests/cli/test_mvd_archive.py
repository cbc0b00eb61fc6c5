"""What an archive relies on: equal eyes, options that count, and damage that is found."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tools import STOCK_FFMPEG, disparities, hashes, inputs, pictures, probe, psnr, refusal, run, save

T = inputs("mvdsrc=s=320x180:d=1")
VERIFY = ("-err_detect", "crccheck+explode")


def view_scores(path, graph, *sources, views=2):
    return [psnr(pictures(f"mvdextract=view={view}", Path(path), frames=99, pix_fmt="luma"),
                 pictures(f"{graph},mvdextract=view={view}", *sources, frames=99, pix_fmt="luma")) for view in range(views)]


def tracks(path):
    return probe(Path(path), "-f", "matroska", "-show_streams")["streams"]


def size_with(*options):
    run(*T, *options, "sized.mvd")
    return Path("sized.mvd").stat().st_size


RATES = [("-crf", 10), ("-crf", 18), ("-crf", 35), ("-qp", 22), ("-qp", 42), ("-b:v", "1M")]


@pytest.mark.parametrize("rate", RATES)
def test_the_eyes_of_real_stereo_are_equal_and_keep_their_depth(rate, street):
    assert run("-i", street, *rate, "pair.mvd").log == ""
    left, right = view_scores("pair.mvd", "null", street)
    assert right > left - 1
    for view in (0, 1):
        assert np.median(abs(disparities("null", Path("pair.mvd"), view=view) - disparities("null", street, view=view))) < 0.6


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("graph, views", [("mvdsrc=s=320x180:d=0.04:views=3", 3), ("mvdsrc=s=320x180:d=1.4:views=3:noise=3", 3),
                                          ("mvdsrc=s=160x90:d=1.4,rayprefilter=views=6", 6)])
def test_no_view_falls_behind_the_base_view(rate, graph, views):
    run("-lavfi", f"{graph},format=yuv420p", *rate, "row.mvd")
    scores = view_scores("row.mvd", f"{graph},format=yuv420p", views=views)
    assert min(scores) > scores[(views - 1) // 2] - 1


def test_depth_is_cheap(street):
    run("-i", street, "with.mvd")
    run("-i", street, "-vf", "dibr=views=2:depth=0", "without.mvd")
    assert Path("with.mvd").stat().st_size < 1.1 * Path("without.mvd").stat().st_size
    middle = psnr(*(pictures("dibr=pos=0.5", path, frames=12, pix_fmt="luma") for path in (Path("with.mvd"), street)))
    assert middle > min(view_scores("with.mvd", "null", street)) - 0.5


@pytest.mark.parametrize("residual", ["full", "holes"])
def test_the_global_mode_says_how_far_the_other_views_fall(residual, street):
    log = run("-i", street, "-mode", "global", "-residual", residual, "global.mvd", level="info").log
    left, right = view_scores("global.mvd", "null", street)
    assert float(re.search(r"up to ([\d.]+) dB below the base view", log)[1]) == pytest.approx(left - right, abs=0.1)


@pytest.mark.parametrize("mode", ["auto", "simulcast", "global", "interview -sharing sequence", "interview -sharing bands"])
def test_two_passes_meet_the_bit_rate(mode):
    for number in (1, 2):
        run("-lavfi", "mvdsrc=s=320x180:d=6:noise=3:views=3", "-b:v", "600k", "-preset", "veryfast", "-mode", *mode.split(), "-pass", number, "rate.mvd")
    assert Path("rate.mvd").stat().st_size * 8 / 6 == pytest.approx(600e3, rel=0.03)


def test_a_second_pass_needs_the_first():
    assert "-pass 1" in refusal("mvdsrc", output=["-b:v", "1M", "-pass", 2, "rate.mvd"])


def test_interlaced_video_keeps_its_fields():
    source = "mvdsrc=s=320x180:r=10:d=2,format=yuv420p,mvdapply=interlace=scan=bff:lowpass=0"
    run("-lavfi", source, "-crf", 16, "fields.mvd")
    for view in (0, 2):
        run("-f", "matroska", "-i", "fields.mvd", "-map", f"0:{view}", "-c", "copy", "track.h264")
        frame = probe(Path("track.h264"), "-show_frames")["frames"][0]
        assert (frame["interlaced_frame"], frame["top_field_first"]) == (1, 0)
    assert np.mean(abs(disparities("null", Path("fields.mvd"), frames=9) - disparities(source, frames=9)) > 1) < 0.002


def test_a_loss_of_chroma_or_transparency_is_said():
    assert "-chroma 444" in run("-lavfi", "mvdsrc=d=0.04,format=gbrp", "rgb.mvd", level="info").log
    assert "transparency" in run("-lavfi", "testsrc2=d=0.04:alpha=99,format=gbrap,split,mvdmerge=in=vv", "alpha.mvd").log


def test_libx264s_options_count():
    plain = size_with("-mode", "simulcast")
    assert size_with("-x264-params", "crf=10") == size_with("-crf", 10) > 2 * plain
    assert size_with("-qmax", 10) > 3 * plain and size_with("-mode", "simulcast", "-aq-mode", 0) != plain
    assert size_with("-mode", "global", "-qp", 30, "-x264-params", "ipratio=1") < 0.9 * size_with("-mode", "global", "-qp", 30)
    size_with("-level", 30, "-refs", 1, "-bf", 0, "-profile:v", "main")
    base = tracks("sized.mvd")[0]
    assert (base["level"], base["profile"]) == (30, "Main")
    headers = run("-f", "matroska", "-i", "sized.mvd", "-map", "0:0", "-c", "copy", "-bsf:v", "trace_headers", "-f", "null", "-", level="info").log
    assert {line.split()[-1] for line in headers.splitlines() if " max_num_ref_frames " in line} == {"1"}
    size_with("-pix_fmt", "yuv422p10le", "-flags", "+ilme+ildct")
    assert tracks("sized.mvd")[0]["pix_fmt"] == "yuv422p10le" and probe(Path("sized.mvd"), "-show_frames")["frames"][0]["interlaced_frame"] == 1
    assert "use -crf" in run(*T, "-q:v", 1, "q.mvd").log and "ignored" in run(*T, "-x264-params", "open-gop=1", "q.mvd").log


def test_matroskas_options_and_skipping_count():
    assert run(*T, "-g", 10, "-cues_to_front", 1, "front.mvd").log == ""
    data = Path("front.mvd").read_bytes()
    assert data.rindex(b"\x1c\x53\xbb\x6b") < data.index(b"\x1f\x43\xb6\x75")
    every = hashes(*VERIFY, "-i", "front.mvd", "-vf", "mvdextract=view=1")
    assert hashes("-skip_frame", "nokey", "-i", "front.mvd", "-vf", "mvdextract=view=1") == every[::10]


def test_a_sequence_of_ten_bits_is_as_good_as_its_base_view():
    source = "mvdsrc=s=320x180:d=0.2:views=4,format=yuv420p10"
    run("-lavfi", source, "-sharing", "sequence", "-qp", 23, "deep.mvd")
    base, other = (psnr(*(pictures(f"{graph}mvdextract=view={view},extractplanes=y", *files, pix_fmt="gray16le", frames=5)
                          for graph, files in (("", [Path("deep.mvd")]), (f"{source},", []))), peak=65535) for view in (1, 3))
    assert abs(base - other) < 1.5


def test_stock_ffmpeg_picks_the_base_view_beside_large_bands():
    source = "mvdsrc=s=420x560:d=0.08,rayprefilter=display=portrait"
    run("-lavfi", source, "-sharing", "bands", "-preset", "veryfast", "bands.mvd")
    assert hashes("-i", "bands.mvd", program=STOCK_FFMPEG) == hashes("-i", "bands.mvd")
    assert psnr(*(pictures(f"{graph}mvdextract=view=47", *files) for graph, files in (("", [Path("bands.mvd")]), (f"{source},", [])))) > 33


@pytest.mark.parametrize("mode", ["interview -sharing sequence", "auto"])
def test_seeking_in_a_rewritten_file_is_exact(mode):
    run("-lavfi", "mvdsrc=s=320x180:d=3:views=4:noise=8;sine=d=3", "-mode", *mode.split(), "-g", 12, "own.mvd")
    run("-i", "own.mvd", "-map", 0, "-c", "copy", "-f", "matroska", "stock.mvd", program=STOCK_FFMPEG)
    subprocess.run(["mkvmerge", "-q", "--cluster-length", "5", "-o", "merged.mvd", "own.mvd"], check=True)
    whole = hashes("-i", "own.mvd", "-an", "-vf", "mvdextract=view=3")
    for name in ("stock.mvd", "merged.mvd"):
        for frame in (13, 24, 40, 61):
            assert hashes("-ss", frame / 25, "-i", name, "-an", "-vf", "mvdextract=view=3") == whole[frame:], (name, frame)


def test_the_level_of_a_sequence_holds():
    run("-lavfi", "mvdsrc=s=640x360:d=0.08:views=9", "-sharing", "sequence", "-preset", "veryfast", "nine.mvd")
    assert tracks("nine.mvd")[1]["level"] == 32  # 920 macroblocks, 200 times a second


@pytest.fixture
def master():
    run("-lavfi", "mvdsrc=s=160x90:d=2:noise=3;sine=d=2", "-lossless", 1, "-g", 10, "master.mvd")
    return Path("master.mvd").read_bytes()


def verify(data, *output):
    Path("tested.mvd").write_bytes(data)
    return run(*VERIFY, "-i", "tested.mvd", *(output or ("-map", 0, "-c", "copy")), "-f", "null", "-", check=False)


@pytest.mark.parametrize("track", range(5))
def test_a_flipped_bit_is_found_with_its_track_and_time(master, track):
    blocks = probe(Path("master.mvd"), "-f", "matroska", "-show_packets", "-select_streams", track)["packets"]
    for block in (blocks[0], blocks[len(blocks) // 2], blocks[-1]):
        data = bytearray(master)
        data[int(block["pos"]) + int(block["size"]) // 2 + 4] ^= 16
        for result in (verify(data), verify(data, "-vf", "mvdextract=view=1")):
            found = re.search(r"track (\d) \(.*\) is damaged at ([\d.]+) s", result.log)
            assert result.returncode != 0 and int(found[1]) == track
            assert float(found[2]) == pytest.approx(float(block.get("pts_time", block.get("dts_time"))), abs=0.002)
    assert "wrong checksum" in run("-i", "-", "-f", "null", "-", stdin=bytes(data)).log


def test_no_damage_goes_unnoticed(master):
    intact = verify(master)
    assert intact.returncode == 0 and intact.log == ""
    first_cluster = master.index(b"\x1f\x43\xb6\x75")
    places = [*np.random.default_rng(1).integers(first_cluster, len(master), 12), *range(first_cluster, first_cluster + 14), master.index(b'"range"') + 10]
    for place in places:
        assert verify(master[:place] + bytes([master[place] ^ 1]) + master[place + 1:]).returncode != 0, place
    for end in (len(master) // 2, master.rindex(b"\x1f\x43\xb6\x75"), len(master) - 1):
        assert verify(master[:end]).returncode != 0, end
    assert master.count(b"\x1f\x43\xb6\x75") * 6 < 0.005 * len(master)
    subprocess.run(["mkvmerge", "-q", "-o", "merged.mvd", "master.mvd"], check=True)
    assert "no checksums" in verify(Path("merged.mvd").read_bytes()).log


def test_each_view_and_map_has_its_hash(master):
    printed = run("-i", "master.mvd", "-an", "-vf", "mvdextract=hash=md5,metadata=print:file=-", "-f", "null", "-").stdout.decode()
    for key, part in (("view0", "view=0"), ("view1", "view=1"), ("depth1", "view=1:part=depth")):
        assert re.findall(rf"lavfi.mvd.{key}=(\w+)", printed) == hashes("-i", "master.mvd", "-an", "-vf", f"mvdextract={part}")


def test_what_is_called_exact_is_or_says_why_not():
    source = "mvdsrc=s=160x90:d=0.2"
    assert run("-lavfi", source, "-qp", 0, "exact.mvd").log == ""
    assert np.array_equal(disparities("null", Path("exact.mvd"), view=1, frames=5), disparities(source, view=1, frames=5))
    assert "not lossless" in run("-lavfi", source, "-qp", 0, "-mode", "global", "near.mvd").log
    for peak, warned in ((8, True), (1, False)):
        bright = save("bright.pfm", np.linspace(0, peak, 64 * 32, dtype=np.float32).reshape(32, 64))
        assert ("clipped" in run(*inputs(bright, bright), "-lavfi", "mvdmerge=in=vv", "-lossless", 1, "float.mvd").log) == warned


@pytest.mark.parametrize("pix_fmt, options", [("yuv420p", []), ("gbrp16le", ["-lossless", 1])])
def test_a_changing_range_goes_through_a_pipe_and_stock_ffmpeg(pix_fmt, options):
    sources = inputs(f"testsrc2=s=64x64:d=1,format={pix_fmt}", "color=white:s=64x64,format=gray")
    Path("piped.mvd").write_bytes(run(*sources, "-lavfi", "mvdmerge=dmin=0:dmax=10+n", *options, "-f", "mvd", "-").stdout)
    assert run(*VERIFY, "-i", "piped.mvd", "-f", "null", "-").log == ""
    assert run("-i", "piped.mvd", "-map", 0, "-f", "null", "-", program=STOCK_FFMPEG).log == ""
    run("-i", "piped.mvd", "-map", 0, "-c", "copy", "-allow_raw_vfw", 1, "-f", "matroska", "stock.mvd", program=STOCK_FFMPEG)
    for name in ("piped.mvd", "stock.mvd"):
        assert np.allclose(disparities("null", Path(name), frames=99)[:, 32, 32], 10 + np.arange(25), rtol=0.005)


@pytest.mark.parametrize("name", ["flat.mkv", "flat.mp4", "flat.avi", "flat.ts"])
def test_copying_to_another_container_names_the_way_to_2d(name):
    run(*T, "in.mvd")
    result = run("-i", "in.mvd", "-c", "copy", name, check=False)
    assert result.returncode != 0
    run(*re.search(r"ffmpeg (-f matroska .*) out.mkv", result.log)[1].split(), "out.mkv")
    assert hashes("-i", "out.mkv") == hashes("-i", "in.mvd")
