import json
from pathlib import Path

import numpy as np
from tools import DATA, first_frame, hashes, inputs, needs_data, picture, refusal, run, save

PORTRAIT = {"pitch": 52, "slope": -7, "center": 0.5, "DPI": 324, "screenW": 1536, "screenH": 2048, "invView": 1}
CELL = {"ROffsetX": -0.31, "ROffsetY": 0.25, "GOffsetX": 0.28, "GOffsetY": 0.25, "BOffsetX": 0, "BOffsetY": -0.25}
LANDSCAPE = {"pitch": 44.72, "slope": -6.9, "center": 0.5, "DPI": 283, "screenW": 3840, "screenH": 2160, "invView": 1, "CellPatternMode": 2,
             "subpixelCells": [CELL, {key: -value if key.endswith("Y") else value for key, value in CELL.items()}]}


def woven(views, options, gain=1):
    """Each view is flat, at its number times `gain`."""
    quilt = save("quilt.png", np.repeat(np.arange(views, dtype=np.uint8) * gain, 4)[None].repeat(4, 0))
    return picture(f"mvdmerge=quilt={views}x1,lenticular={options}", quilt, pix_fmt="rgb24")


def calibration(fields, encoding="utf-8"):
    wrapped = {key: value if isinstance(value, list) else {"value": value} for key, value in fields.items()}
    Path("visual.json").write_text(json.dumps(wrapped, indent=1), encoding)
    return "calibration=visual.json"


def test_a_looking_glass_with_stripes():
    panel = woven(48, calibration(PORTRAIT, "utf-16"))
    for (x, y), views in {(0, 0): (42, 40, 37), (1, 0): (35, 32, 30), (0, 1): (41, 39, 36), (0, 2047): (20, 18, 15), (1535, 2047): (26, 23, 21)}.items():
        assert tuple(panel[y, x]) == views


def test_a_looking_glass_with_cells():
    panel = woven(49, calibration(LANDSCAPE, "utf-8-sig"))
    for (x, y), views in {(0, 0): (20, 16, 17), (1, 0): (12, 7, 10), (1920, 1080): (33, 28, 30)}.items():
        assert tuple(panel[y, x]) == views


def test_van_berkels_nine_views():
    rows = woven(9, "size=3000x2:pitch=4.5:slant=1/6").reshape(2, -1)
    assert list(rows[0]) == [0, 2, 4, 6, 8, 1, 3, 5, 7] * 1000 and list(rows[1]) == [8, 1, 3, 5, 7, 0, 2, 4, 6] * 1000


def test_a_print_mirrors_its_strips_and_does_not_drift():
    assert list(woven(10, "size=40x2:lpi=60:dpi=600", 20)[0, :, 1]) == list(range(180, -1, -20)) * 4
    fine = (np.arange(6000 * 200) + 0.5) / 200 * 60.02 / 600
    expected = (20 * (7 - np.floor(fine % 1 * 8))).reshape(6000, 200).mean(1)
    assert np.abs(woven(8, "size=6000x2:lpi=60.02:dpi=600", 20)[1, :, 0] - expected).max() < 1
    assert "-dpi 600" in run("-lavfi", "mvdsrc=d=0.04,lenticular=lpi=60:dpi=600", "-f", "null", "-", level="info").log


def test_simulate_shows_the_aimed_view_and_its_neighbours():
    assert np.abs(woven(9, "pitch=27:simulate=3", 20) - 60).max() <= 1
    assert np.abs(woven(9, "pitch=27:simulate=3.5", 20) - 70).max() <= 1
    assert np.all(woven(9, "pitch=27:simulate=9:crosstalk=0", 20) == 0) and np.all(woven(9, "pitch=27:simulate=0", 20) > 10)


@needs_data
def test_the_numbered_quilt_on_a_real_calibration():
    quilt = DATA / "quilts/numbers_qs8x6a0.75.png"
    fields = {key: value["value"] for key, value in json.loads((DATA / "displays/portrait.json").read_text()).items() if isinstance(value, dict)}
    panel = picture(f"mvdmerge=quilt=8x6,lenticular=calibration={DATA}/displays/portrait.json", quilt, pix_fmt="rgb24")
    tiles = picture("null", quilt, pix_fmt="rgb24")
    y, x, channel = np.mgrid[:2048, :1536, :3]
    lenses = fields["pitch"] * 1536 / fields["DPI"] * np.cos(np.arctan(1 / fields["slope"]))
    phase = lenses * ((x + 0.5 + channel / 3) / 1536 + (2047.5 - y) / (1536 * fields["slope"])) - fields["center"]
    view = np.minimum((1 - phase % 1) * 48, 47).astype(int)
    height, width = tiles.shape[0] // 6, tiles.shape[1] // 8
    nearest = tiles[(5 - view // 8) * height + ((y + 0.5) * height / 2048).astype(int), view % 8 * width + ((x + 0.5) * width / 1536).astype(int), channel]
    assert np.mean(np.abs(panel - nearest) > 8) < 0.03


def test_only_the_right_band_of_a_pattern_is_even_under_the_sheet():
    pattern = picture("lenticular=size=3000x110:pitch=9.02:pattern=pitch", "color", pix_fmt="rgb24")
    under_one_eye = pattern[5::10, 1::3, 0]
    assert [band for band in range(11) if np.ptp(under_one_eye[band]) == 0] == [3]


def test_yuv_views_come_out_as_rgb_of_their_depth_and_colour():
    views = "color=0xc06020:s=64x64,format=yuv420p10le,split,mvdmerge=in=vv,lenticular=pitch=6"
    assert first_frame(views)["pix_fmt"] == "gbrp10le"
    run("-lavfi", "mvdsrc=s=96x54:d=0.04,rayprefilter,lenticular=pitch=8", "-qp", 0, "panel.mkv")
    assert first_frame(Path("panel.mkv"))["pix_fmt"] == "yuv444p"
    assert np.abs(picture(views, pix_fmt="rgb24") - (0xc0, 0x60, 0x20)).max() <= 2


def test_threads_and_instruction_sets_agree():
    command = ["-lavfi", "mvdsrc=s=99x57:views=5:d=0.04,lenticular=size=333x191:pitch=7.3:slant=0.2:blend=1"]
    assert hashes("-filter_complex_threads", 1, *command) == hashes("-filter_complex_threads", 5, *command) == hashes("-cpuflags", "0", *command)


def test_wrong_options_are_named():
    assert "pitch is missing" in refusal("mvdsrc,lenticular=" + calibration({key: value for key, value in PORTRAIT.items() if key != "pitch"}))
    for options, words in (("", "calibration=FILE"), ("=calibration=none.json", "none.json"), ("=lpi=60", "add dpi"), ("=pitch=0", "pitch is 0")):
        assert words in refusal(f"mvdsrc,lenticular{options}")
    assert "rayprefilter" in refusal("mvdsrc=views=1,lenticular=pitch=9")
    assert "stretched" in run(*inputs("mvdsrc=d=0.04"), "-vf", "lenticular=pitch=9:size=90x160", "-f", "null", "-").log
