"""The predictive modes of the mvd codec."""

from pathlib import Path

import numpy as np
import pytest
from tools import STOCK_FFMPEG, hashes, inputs, picture, pictures, probe, psnr, refusal, run

WITHOUT_DEPTH = "mvdsrc=s=96x54:d={},dibr=views={}:depth=0"
FAR_APART = "mvdsrc=s=320x90:d={},dibr=views=3:span=6:depth=0"


def tracks(path):
    return probe(Path(path), "-f", "matroska", "-show_streams")["streams"]


@pytest.mark.parametrize("graph, options, mode", [
    ("mvdsrc=s=320x180:d=0.04:views=3", ["-qp", 30], "global"), ("mvdsrc=s=320x180:d=0.04:views=3", ["-b:v", "1M"], "simulcast"),
    ("mvdsrc=s=96x54:d=0.2:views=1", [], "simulcast"), ("mvdsrc=s=96x54:d=0.2", ["-lossless", 1], "simulcast"),
    (WITHOUT_DEPTH.format(0.2, 2), [], "simulcast"), ("mvdsrc=s=96x54:d=0.2,dibr=views=2:span=4", [], "simulcast"),
    (WITHOUT_DEPTH.format(0.2, 8), [], "interview views"), (WITHOUT_DEPTH.format(1.2, 8), [], "interview bands"),
    (FAR_APART.format(1.2), [], "simulcast"), (FAR_APART.format(1.2), ["-mode", "interview", "-g", 10], "interview views"),
    (FAR_APART.format(1.2), ["-mode", "interview"], "interview bands"), (FAR_APART.format(0.2), ["-sharing", "bands"], "interview bands"),
])
def test_auto_chooses(graph, options, mode):
    run("-lavfi", graph, *options, "auto.mvd")
    assert probe(Path("auto.mvd"), "-show_streams")["streams"][0]["tags"]["mvd_mode"] == mode.split()[0]
    assert " " not in mode or tracks("auto.mvd")[1]["tags"]["title"] == f"MVD {mode.split()[1]}"
    assert len(hashes("-i", "auto.mvd")) == len(hashes("-lavfi", graph))


@pytest.mark.parametrize("graph, options, words", [
    ("mvdsrc=views=1", ["global"], "two views"), (WITHOUT_DEPTH.format(1, 3), ["global"], "depthest"), ("mvdsrc", ["interview"], "three views"),
    ("mvdsrc", ["global", "-lossless", 1], "lossy"), ("mvdsrc", ["simulcast", "-residual", "holes"], "belongs to"),
    ("mvdsrc=views=3", ["global", "-sharing", "bands"], "belongs to"),
    ("color=s=1920x1080,mvdmerge=quilt=20x1,scale=1920:1080", ["interview", "-sharing", "bands"], "too large"),
])
def test_what_is_missing_is_named(graph, options, words):
    assert words in refusal(graph, output=["-mode", *options, "wrong.mvd"])


@pytest.mark.parametrize("views", [3, 8, 40, 256])
@pytest.mark.parametrize("sharing", ["sequence", "bands"])
def test_interview_keeps_the_views_in_order(views, sharing):
    source = f"color=s={16 * views}x16:d=0.4,format=yuv420p,geq=lum='16+mod(37*floor(X/16)+9*N,200)':cb=128:cr=128,mvdmerge=quilt={views}x1"
    run("-lavfi", source, "-sharing", sharing, "-qp", 8, "-g", 6, "row.mvd")
    row = f"mvdextract=layout=sbs:views={views}"
    assert len(tracks("row.mvd")) == 2
    assert np.abs(pictures(row, Path("row.mvd"), frames=99) - pictures(f"{source},{row}", frames=99)).max() <= 4


@pytest.mark.parametrize("pix_fmt, options", [("yuv420p", ["-qp", 28]), ("yuv420p10le", ["-qp", 40]), ("gbrp", ["-crf", 26, "-chroma", 444]),
                                              ("yuv422p", ["-crf", 26, "-chroma", 422])])
def test_bands_are_smaller_than_simulcast_and_as_good(pix_fmt, options):
    source, row = f"mvdsrc=s=161x91:d=1,format={pix_fmt},rayprefilter=views=8", "mvdextract=layout=tb:views=8"
    true, results = pictures(f"{source},{row}", frames=99), []
    for mode in ("simulcast", "interview"):
        run("-lavfi", source, "-mode", mode, *options, "row.mvd")
        results.append((Path("row.mvd").stat().st_size, psnr(pictures(row, Path("row.mvd"), frames=99), true)))
    assert results[1][0] < 0.75 * results[0][0] and results[1][1] > results[0][1] - 0.3


@pytest.mark.parametrize("quality", [["-qp", 0], ["-crf", 0], ["-crf", 2], ["-qp", 51], ["-crf", 51]])
def test_bands_take_the_ends_of_the_scales(quality):
    run("-lavfi", WITHOUT_DEPTH.format(0.6, 5), "-sharing", "bands", *quality, "end.mvd")
    score = psnr(*(pictures(*source, frames=99) for source in (("mvdextract=view=4", Path("end.mvd")), (f"{WITHOUT_DEPTH.format(0.6, 5)},mvdextract=view=4",))))
    assert score > (44 if quality[1] < 51 else 15)


@pytest.mark.parametrize("views, source, options", [
    (2, "s=161x91", []), (3, "s=160x90,format=yuv420p10le", []),
    (5, "s=160x90,format=gbrp", ["-chroma", 444]), (4, "s=161x90,format=yuv422p", ["-chroma", 422]),
])
def test_global_improves_with_the_rate_and_never_drifts(views, source, options):
    source = f"mvdsrc=d=1.2:views={views}:{source}"
    row = f"mvdextract=layout=tb:views={views}"
    true = pictures(f"{source},{row}", frames=99)
    scores = []
    for residual, qp in (("holes", 25), ("full", 25), ("full", 2)):
        run("-lavfi", source, "-mode", "global", "-residual", residual, "-qp", qp, *options, "global.mvd")
        decoded = pictures(row, Path("global.mvd"), frames=99)
        scores.append(psnr(decoded[-3:], true[-3:]))
        assert hashes("-cpuflags", "0", "-threads", 1, "-i", "global.mvd", "-vf", row) == hashes("-i", "global.mvd", "-vf", row)
        base, *others = tracks("global.mvd")
        assert all(track["width"] <= base["width"] and track["height"] <= base["height"] + 2 for track in others)
    assert 25 < scores[0] < scores[1] < scores[2] and scores[2] > 42


def test_global_is_smaller_and_stock_ffmpeg_decodes_every_track():
    for mode in ("simulcast", "global", "interview"):
        run(*inputs("mvdsrc=s=320x180:views=3:d=0.4"), "-mode", mode, "-qp", 30, f"{mode}.mvd")
        assert run("-i", f"{mode}.mvd", "-map", 0, "-vf", "setpts=N/TB", "-f", "null", "-", program=STOCK_FFMPEG).log == ""
    assert Path("global.mvd").stat().st_size < 0.6 * Path("simulcast.mvd").stat().st_size
    assert psnr(picture("dibr=pos=0.5", Path("global.mvd")), picture("mvdsrc=s=320x180:pos=0.5")) > 29


@pytest.mark.parametrize("size", ["2x2", "5x3", "70x4"])
@pytest.mark.parametrize("mode", ["interview -sharing sequence", "interview -sharing bands", "global", "global -residual holes"])
def test_tiny_pictures(size, mode):
    run("-lavfi", f"mvdsrc=s={size}:views=3:d=0.2", "-mode", *mode.split(), "tiny.mvd")
    assert len(hashes("-i", "tiny.mvd", "-vf", "mvdextract=view=2")) == 5
