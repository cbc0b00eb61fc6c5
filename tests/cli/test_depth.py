"""depthest, depthrefine and depthfuse."""

from pathlib import Path

import numpy as np
import pytest
from tools import DATA, hashes, inputs, needs_data, noise, parts, picture, pictures, psnr, refusal, run, save, scenes

STILL = "mvdsrc=scene=still"
SCENE_RANGE = "dmin=-w/64:dmax=w/32"


def disparities(graph, *sources, view=-1, frames=1):
    return pictures(f"{graph},mvdextract=view={view}:part=disparity", *sources, pix_fmt="grayf32le", frames=frames)


def disparity(graph, *sources, view=-1):
    return disparities(graph, *sources, view=view)[0]


def bad(found, true, pixels=1):
    known = np.isfinite(true)
    return 100 * np.mean(np.abs(found[known] - true[known]) > pixels)


def save_depth(name, pixels):
    return save(name, np.clip((pixels + 10) / 30 * 65535, 0, 65535).round().astype(np.uint16))


@pytest.mark.parametrize("views, preset, limit", [(2, "medium", 3), (3, "medium", 3), (7, "medium", 4), (2, "fast", 7)])
def test_every_view_gets_its_true_depth(views, preset, limit):
    source = f"{STILL}:views={views}"
    for view in {0, views // 2, views - 1}:
        found, true = disparity(f"{source},depthest=preset={preset}", view=view), disparity(source, view=view)
        assert bad(found, true) < limit and np.median(np.abs(found - true)) < 0.25


def test_a_twig_is_not_drawn_across_the_strip_that_one_view_lacks():
    """The wall has a disparity of -30, and the twig of -20."""
    wall = np.kron(noise(100, 180), np.ones((2, 2), np.uint8))
    left, right = wall[:, 30:350].copy(), wall[:, :320].copy()
    left[90:115, 250:300] = right[90:115, 270:320] = 255 - wall[:25, :50]
    found = disparity("mvdmerge=in=vv,depthest=dmin=-40:dmax=0", save("l.png", left), save("r.png", right), view=0)
    assert np.median(found[95:110, 260:290]) == pytest.approx(-20, abs=1) and found[:, 308:] == pytest.approx(-30, abs=1.5)


def test_a_rectified_pair_stays_as_it_is():
    assert np.array_equal(picture(f"{STILL},depthest,mvdextract=view=1"), picture(f"{STILL},mvdextract=view=1"))


@pytest.mark.parametrize("fault", ["rotate=PI/180", "pad=iw:ih+7:0:7,crop=iw:ih-7:0:0:exact=1", "colorchannelmixer=rr=0.8:gg=0.72:bb=0.62",
                                   "rotate=-PI/180,pad=iw:ih+7,crop=iw:ih-7:0:7:exact=1,eq=brightness=0.05"])
def test_real_cameras_are_brought_into_line(fault):
    sources = f"{STILL},format=yuv444p", f"{STILL}:pos=1,format=yuv444p,{fault}"
    inner = slice(20, -20), slice(30, -30)
    assert bad(disparity("mvdmerge=in=vv,depthest", *sources)[inner], disparity(STILL)[inner]) < 5
    assert psnr(picture("mvdmerge=in=vv,depthest,dibr=pos=0.5", *sources)[inner], picture(f"{STILL}:pos=0.5")[inner]) > 31


@pytest.mark.parametrize("views", [["testsrc2"] * 2, ["color=gray"] * 2, ["color=gray,noise=alls=8:all_seed=1", "color=gray,noise=alls=8:all_seed=2"]])
def test_views_that_say_nothing_give_flat_depth(views):
    assert np.all(disparity("mvdmerge=in=vv,depthest", *views) == 0)


@pytest.mark.parametrize("reverse", [0, 1])
def test_swapped_eyes_get_a_warning(reverse):
    pairs = [(STILL, f"{STILL}:pos=1")] + [parts(scene.name, "view1", "view5") for scene in scenes()[::3]]
    for pair in pairs:
        log = run(*inputs(*pair), "-lavfi", f"mvdmerge=in=vv:reverse={reverse},depthest", "-frames:v", 1, "-f", "null", "-").log
        assert ("swapped" in log) == reverse


def nearest_code(*sources, frames=1):
    """The disparity at white, in each frame."""
    graph = "mvdmerge=in=vv,depthest"
    codes = pictures(f"{graph},mvdextract=part=depth", *sources, pix_fmt="gray16le", frames=frames)
    fits = [np.polyfit(code.ravel(), pixels.ravel(), 1) for code, pixels in zip(codes, disparities(graph, *sources, frames=frames))]
    return [round(np.polyval(fit, 65535)) for fit in fits]


def test_specks_leave_the_range_and_a_cut_resets_it():
    specks = [",".join(f"drawbox={100 + 90 * n - shift}:{40 + 50 * n}:7:7:white:t=fill" for n in range(5)) for shift in (0, 70)]
    assert nearest_code(f"{STILL},{specks[0]}", f"{STILL}:pos=1,{specks[1]}") == nearest_code(STILL, f"{STILL}:pos=1")
    wide, narrow = nearest_code(f"{STILL}:r=25:pos=0,negate=enable=n", f"{STILL}:pos=3-2*n,negate=enable=n", frames=2)
    assert narrow < wide / 2


def test_temporal_steadies_and_leaves_no_trail():
    changes = [np.abs(np.diff(disparities(f"{STILL}:noise=4,depthest=temporal={on}", frames=12)[7:], axis=0)).mean() for on in (0, 1)]
    assert changes[1] < changes[0] / 2
    moving = "mvdsrc=r=10:noise=3"
    errors = [bad(disparities(f"{moving},depthest=temporal={on}", frames=9)[-1], disparities(moving, frames=9)[-1]) for on in (0, 1)]
    assert errors[1] < errors[0] + 0.3


@pytest.mark.parametrize("graph, memory", [("depthest", 54), ("depthrefine=temporal=1", 6)])
def test_memory_is_bounded(graph, memory):
    whole, late = (hashes("-lavfi", f"mvdsrc=s=160x90:noise=3:d=2.6,trim=start_frame={start},{graph},mvdextract=part=disparity") for start in (0, 5))
    assert whole[5 + memory:] == late[memory:] and whole[6] != late[1]


@needs_data
def test_the_ten_scenes():
    errors, views = [], []
    even = "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0"
    for scene in scenes():
        pair = parts(scene.name, "view1", "view5")
        true = picture("null", scene / "disp1.png") / 2
        errors.append(bad(disparity("mvdmerge=in=vv,depthest", *pair), np.where(true > 0, true, np.inf), 2))
        views.append(psnr(picture(f"mvdmerge=in=vv,depthest,dibr=pos=0.5,{even}", *pair, pix_fmt="luma"), picture(even, scene / "view3.png", pix_fmt="luma")))
    assert np.mean(errors) < 0.7 * 9.5 and np.mean(views) > 37.5


@needs_data
def test_spatial_video_swings():
    graph = "[0:v:vpos:left][0:v:vpos:right]mvdmerge=in=vv,depthest,dibr=pos=1:sources=0"
    source = DATA / "video/street_mvhevc.mov"
    right = picture("[0:v:vpos:right]null", source)
    assert psnr(picture(graph, source), right) > psnr(picture("[0:v:vpos:left]null", source), right) + 4


@pytest.mark.parametrize("spoil, gain", [
    (lambda d, random: d[4::8, 4::8], 0.75),
    (lambda d, random: d.reshape(90, 4, 160, 4).mean((1, 3)), 0.75),
    (lambda d, random: d + random.normal(0, 0.7, d.shape), 0.2),
])
def test_refining_beats_the_map_as_it_came(spoil, gain):
    true = disparity(STILL)
    sources = STILL, save_depth("map.png", spoil(true, np.random.default_rng(1)))
    assert bad(disparity(f"mvdmerge={SCENE_RANGE},depthrefine", *sources), true) < gain * bad(disparity(f"mvdmerge={SCENE_RANGE}", *sources), true)


@pytest.mark.parametrize("step", [1, 8])
def test_slants_stay_smooth_and_unknown_enters_no_value(step):
    y, x = np.mgrid[:240, :320]
    plane = 5 + 0.02 * x + 0.03 * y
    holed = np.where(noise(240, 320) < 60, -10, plane)[step // 2::step, step // 2::step]
    refined = disparity("mvdmerge=dmin=-10:dmax=20:invalid=0,depthrefine", save("view.png", noise(240, 320, 3) // 8), save_depth("map.png", holed))
    # The guide is noise, so a pixel may take any of the samples around it: on average half a step away in x and in y.
    assert np.abs(refined - plane).max() < 1 and np.abs(refined - plane).mean() < max(0.08, step / 2 * (0.02 + 0.03))


def test_jumps_of_scale_are_steadied():
    random, true = np.random.default_rng(1), disparity(STILL)
    for frame in range(16):
        save_depth(f"map{frame:02}.png", true * random.uniform(0.7, 1) + random.uniform(-1.5, 1.5))
    changes = [np.abs(np.diff(disparities(f"mvdmerge={SCENE_RANGE},depthrefine=temporal={on}", STILL, Path("map%02d.png"), frames=16)[6:], axis=0)).mean()
               for on in (0, 1)]
    assert changes[1] < changes[0] / 3


def test_mean_weighs_one_two_one():
    sources = [source for level in (40, 100, 240) for source in ("color=s=64x16", f"color=s=64x16,format=gray,geq={level}")]
    assert np.allclose(disparity("mvdmerge=in=vdvdvd:dmin=0:dmax=2.55,depthfuse=method=mean", *sources), (0.4 + 2 + 2.4) / 4, atol=1e-3)
    assert np.allclose(disparity("mvdmerge=in=vdvvd:dmin=0:dmax=2.55,depthfuse=method=mean", *sources[:3], *sources[4:]), 1.4, atol=1e-3)


def test_robust_outvotes_wrong_patches():
    random = np.random.default_rng(2)
    sources, singles = [], []
    for view in range(3):
        true = disparity(f"{STILL}:views=3", view=view)
        spoilt = true + random.normal(0, 0.35, true.shape)
        for y, x in random.integers(0, (336, 616), (20, 2)):
            spoilt[y:y + 24, x:x + 24] = random.uniform(-10, 20)
        sources += [f"{STILL}:pos={view}", save_depth(f"{view}.png", spoilt)]
        singles.append(bad(spoilt, true))
    merge, true = f"mvdmerge=in=vdvdvd:{SCENE_RANGE}", disparity(f"{STILL}:views=3")
    robust, mean = (bad(disparity(f"{merge},depthfuse=method={method}", *sources), true) for method in ("robust", "mean"))
    assert robust < min(singles) / 2 and robust < mean
    assert bad(disparity(f"{merge},depthfuse=keep=1", *sources, view=0), disparity(STILL)) < singles[0] * 0.75


def test_keep_loses_nothing_that_only_a_side_view_sees():
    source = f"{STILL}:views=3"
    assert bad(disparity(f"{source},depthfuse=keep=1", view=2), disparity(source, view=2)) < 0.5
    assert "has no depth" in refusal(f"{source},depthfuse,mvdextract=view=2:part=depth")


@pytest.mark.parametrize("graph", ["depthest", "depthrefine=temporal=1", "depthfuse=keep=1"])
def test_threads_instruction_sets_and_sizes(graph):
    command = ["-lavfi", f"mvdsrc=s=333x190:d=0.12:noise=2,{graph},mvdextract=view=1:part=disparity"]
    expected = hashes("-filter_complex_threads", 1, *command)
    for options in (["-filter_complex_threads", 5], ["-cpuflags", "0"], ["-cpuflags", "-avx512"]):
        assert hashes(*options, *command) == expected
    for source in ("s=1x1", "s=3x50", "s=70x3", "s=97x61,format=gbrp16le", "s=97x61,format=gray"):
        assert len(hashes("-lavfi", f"mvdsrc=d=0.08:{source},{graph},dibr=pos=0.5")) == 2


def test_what_is_missing_is_named():
    assert "dmin (9)" in refusal("mvdsrc,depthest=dmin=9:dmax=2")
    for graph in ("depthrefine", "depthfuse"):
        assert "depthest" in refusal(f"mvdmerge=in=vv,{graph}", "testsrc", "testsrc")
