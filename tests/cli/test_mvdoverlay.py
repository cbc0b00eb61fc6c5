"""mvdoverlay: a picture at its disparity in every view, and in the depth."""

from pathlib import Path

import numpy as np
import pytest
from tools import disparities, hashes, picture, pictures, psnr, refusal, run

BOX = "color=white:s=20x12,format=rgba"


def black_scene(views=2, pix_fmt="gbrp"):
    return f"color=black:s=160x64:d=1,format={pix_fmt},split={2 * views},mvdmerge=in={'vd' * views}:dmin=-2:dmax=1"


def overlaid(scene, overlay, options):
    return f"{scene}[main];{overlay}[over];[main][over]mvdoverlay={options}"


@pytest.mark.parametrize("disparity", [0, 3, 2.25, -7.6])
@pytest.mark.parametrize("pix_fmt", ["gbrp", "yuv420p", "yuv422p10le", "gray", "gbrap16le"])
def test_it_lies_at_its_disparity_to_a_fraction_of_a_pixel(disparity, pix_fmt):
    # Grey, so that the interpolation's overshoot is not clipped.
    graph = overlaid(black_scene(3, pix_fmt).replace("black", "0x404040"), "color=0xA0A0A0:s=20x12,format=rgba", f"x=60.5:y=21:disparity={disparity}")
    for view in range(3):
        frame = picture(f"{graph},mvdextract=view={view}", pix_fmt="gray16le")
        added = frame - frame[0, 0]
        assert np.average(np.arange(160) + 0.5, weights=added.sum(0)) == pytest.approx(70.5 - disparity * (view - 1), abs=0.03)
        assert list(np.flatnonzero(abs(added).sum(1) > 2000)) == list(range(21, 33))
        nearer = np.isclose(disparities(graph, view=view)[0], disparity, atol=0.01)
        assert abs(nearer.sum() - 240) <= 12 and np.all(added[nearer] > 0.45 * added.max() / 1.07)


@pytest.mark.parametrize("pix_fmt, options", [("rgba", ""), ("yuva420p", ""), ("rgba64le", ""), ("gbrap,premultiply=inplace=1", ":alpha=premultiplied")])
def test_the_blend_is_the_formula(pix_fmt, options):
    graph = overlaid("color=0x2080C0:s=64x48,format=gbrp,split,mvdmerge=in=vv", f"color=0xFF4000@0.25:s=16x16,format=rgba,format={pix_fmt}", f"8:8{options}")
    frame = picture(f"{graph},mvdextract=view=1", pix_fmt="rgb24")
    assert np.allclose(frame[16, 16], 0.75 * frame[0, 0] + 0.25 * np.array([255, 64, 0]), atol=2)


def test_a_picture_tagged_as_premultiplied_needs_no_option():
    if b"alpha_mode" not in run("-h", "filter=setparams").stdout:
        pytest.skip("this FFmpeg has no such tag")
    test_the_blend_is_the_formula("gbrap,premultiply=inplace=1", "")


def test_on_the_screen_it_is_the_stock_overlay(street):
    logo = "testsrc2=s=120x60:alpha=160,format=rgba,gblur,trim=end_frame=1"
    ours = picture(overlaid("[0]null", logo, "x=W-w-40:y=main_h/3") + ",mvdextract=view=1", street, pix_fmt="rgb24")
    stock = picture(f"[0]mvdextract=view=1[a];{logo}[b];[a][b]overlay=W-w-40:main_h/3", street, pix_fmt="rgb24")
    assert psnr(ours[90:150, 320:440], stock[90:150, 320:440]) > 33


def test_a_view_rendered_between_shows_it_whole(street):
    graph = overlaid("[0]null", "smptebars=s=120x60,format=rgba", "x=200:y=180:disparity=24")
    assert psnr(*(picture(graph + view, street, pix_fmt="luma")[182:238, left:left + 116]
                  for view, left in ((",dibr=pos=0.5", 190), (",mvdextract", 202)))) > 40


def test_auto_floats_just_in_front_and_steadily(street):
    graph = overlaid("[0]null", "color=white:s=200x30,format=rgba", "x=140:y=220:disparity=auto")
    chosen = disparities(graph, street, frames=12)[:, 235, 240]
    covered = np.quantile(disparities("null", street, frames=12)[:, 220:250, 140:340], 0.995, axis=(1, 2))
    assert np.all(chosen > covered) and np.all(chosen < covered.max() + 2) and abs(np.diff(chosen)).max() < 0.15


def test_auto_moves_forward_before_it_must_and_starts_anew_at_a_cut():
    depth = "color=black:s=160x64:d=4,format=gray,drawbox=c=white:t=fill:enable='between(n,20,24)+between(n,78,79)'"
    scene = f"testsrc2=s=160x64:d=4,negate=enable='gte(n,80)'[v];{depth}[d];[v][d]mvdmerge=dmin=1:dmax=10:range=full"
    chosen = disparities(overlaid(scene, BOX, "60:20:auto"), frames=100)[:, 26, 70]
    assert len(chosen) == 100 and np.all(chosen[20:60] > 9) and np.all(chosen[:12] < 2) and np.all(chosen[80:] < 2)
    assert abs(np.diff(chosen[:80])).max() < 1.1


def test_auto_estimates_where_a_pair_has_no_depth():
    texture = "color=gray:s=340x120:d=0.2,noise=alls=80,gblur=1,format=gray,split[a][b]"
    pair = f"{texture};[a]crop=320:120:0:0[l];[b]crop=320:120:9:0[r];[l][r]mvdmerge=in=vv"
    right = picture(overlaid(pair, BOX, "150:50:auto") + ",mvdextract=view=1")
    assert 9 <= 150 - np.flatnonzero(right[56] > 215)[0] <= 11


def test_subtitles_show_for_their_time_only():
    Path("film.srt").write_text("1\n00:00:00,200 --> 00:00:00,390\nHello\n")
    graph = overlaid(black_scene(), "color=black@0:s=160x64,format=rgba,subtitles=film.srt:alpha=1:force_style=Fontsize=90", "disparity=5")
    shown = (disparities(graph, view=1, frames=30) > 4.9).any(axis=(1, 2))
    assert len(shown) == 25 and list(np.flatnonzero(shown)) == [5, 6, 7, 8, 9]


@pytest.mark.parametrize("overlay, options, expected", [
    (f"{BOX},trim=end_frame=1", "", range(25)), (f"{BOX},trim=end_frame=5,setpts=PTS+3", "repeatlast=0", range(3, 8)),
    (BOX, "enable='between(n,2,4)'", range(2, 5)), (BOX, "x='if(lt(n,7),-1e9,0)'", range(7, 25)), (f"{BOX},trim=end_frame=5", "shortest=1", range(5))])
def test_when_it_shows(overlay, options, expected):
    frames = pictures(overlaid(black_scene(), overlay, options) + ",mvdextract=view=1", frames=99)
    assert list(np.flatnonzero(frames[:, 5, 5] > 128)) == list(expected) and len(frames) == (5 if "shortest" in options else 25)


def test_over_a_flat_title_and_at_the_edges():
    scene = f"{black_scene()},tpad=2,mvdapply=scale=161:65"
    for place in ("x=-10:y=-5", "x=150:y=60"):
        graph = overlaid(scene, BOX, f"{place}:disparity=4")
        titled = pictures(f"{graph},mvdextract=view=1", frames=3)
        assert np.array_equal(titled[0], titled[2]) and (titled[0] > 128).sum() == (6 * 7 if "-" in place else 15 * 5)


def test_the_same_for_any_thread_count():
    graph = overlaid("mvdsrc=s=161x91:d=0.2,format=yuv420p", "testsrc2=s=70x30:alpha=128,format=rgba", "33.3:21:auto") + ",mvdextract=layout=tb"
    assert hashes("-filter_complex_threads", 5, "-lavfi", graph) == hashes("-filter_complex_threads", 1, "-lavfi", graph)


def test_refusals():
    assert "plain 2D" in refusal(overlaid("testsrc2", BOX, ""))
    assert "must be the first" in refusal(overlaid(BOX, black_scene(), ""))
    assert "mvdapply=overlay" in run("-lavfi", overlaid(black_scene(), black_scene(), ""), "out.mvd").log
    assert "or auto" in refusal(overlaid(black_scene(), BOX, "disparity=near"))
    assert run("-lavfi", overlaid(black_scene(), BOX, "disparity=auto"), "out.mvd").log == ""
