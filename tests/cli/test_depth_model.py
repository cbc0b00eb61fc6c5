"""depthest on 2D input, with tiny models whose answers are known, and once with a real network."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tools import (BIN, DATA, DEFAULT_MODEL, STANDIN, STREET, brightness_model, disparities, first_frame, hashes, inputs, needs_data, noise, pictures, refusal,
                   run)

from onnx_files import node, write_model  # tools makes it importable

WIDTH, HEIGHT = 224, 126
ESTIMATE = f"depthest=model=m.onnx:side={HEIGHT}"
RAMP = f"color=s={WIDTH}x{HEIGHT}:d=0.2,format=gray,geq=40+Y"


@pytest.fixture(autouse=True)
def model(in_scratch_folder):
    brightness_model("m.onnx")


def film(frames, name="film.nut"):
    run("-f", "rawvideo", "-pix_fmt", "gray", "-s", f"{WIDTH}x{HEIGHT}", "-i", "-", "-c:v", "rawvideo", name, stdin=np.uint8(frames).tobytes())
    return Path(name)


def ground(count, speed=0, seed=1):
    """A textured slope that the camera pans over."""
    texture = np.kron(noise(HEIGHT // 2, WIDTH, seed=seed) // 16, np.ones((2, 2))) + np.arange(HEIGHT)[:, None] / 2 + 20
    return np.array([np.roll(texture, -speed * number, 1)[:, :WIDTH] for number in range(count)])


def runs(graph, source):
    return tuple(map(int, re.search(r"ran on (\d+) of (\d+)", run(*inputs(source), "-vf", graph, "-f", "null", "-", level="info").log).groups()))


def test_the_scene_spans_the_usual_range():
    depth = disparities(ESTIMATE, RAMP)[0]
    expected = WIDTH * (-0.015 + 0.025 * (np.arange(HEIGHT) - 1) / (HEIGHT - 3))
    assert np.abs(depth - expected[:, None]).max() < 0.1


def test_distance_is_inverted():
    inverse = 1 / (40 + np.arange(HEIGHT))
    assert np.corrcoef(disparities(f"{ESTIMATE}:output=distance:mean=0:std=1", RAMP)[0, :, 9], inverse)[0, 1] > 0.999


@pytest.mark.parametrize("channel", [0, 1, 2])
def test_a_fixed_size_with_channels_last(channel):
    write_model(Path("m.onnx"), [node("Gather", ["picture", "channel"], "depth", axis=3)], {"channel": np.array(channel)}, (1, 64, 48, 3))
    depth = disparities(ESTIMATE, "color=s=90x50:d=0.04,format=gbrp,geq=r=255*lt(X\\,30):g=255*between(X\\,30\\,59):b=255*gte(X\\,60)")[0]
    assert depth[25, 15::30].argmax() == channel


def test_a_thin_fast_thing_keeps_its_depth_between_key_frames():
    frames = ground(22, 1)
    for number, frame in enumerate(frames):
        frame[20:100, 30 + 5 * number:36 + 5 * number] = 150
    depths = disparities(ESTIMATE, film(frames), frames=22)
    assert runs(ESTIMATE, Path("film.nut"))[0] <= 6
    for number, depth in enumerate(depths):
        assert np.mean(depth[25:95, 31 + 5 * number:35 + 5 * number] > 0.008 * WIDTH) > 0.95 and np.mean(depth > 0.008 * WIDTH) < 0.025, number


@pytest.mark.parametrize("options", ["", ":interval=1"])
def test_a_small_near_thing_does_not_pump_the_scene(options):
    frames = ground(48)
    frames[14:30, 10:40, 100:130] = 230
    depths = disparities(ESTIMATE + options, film(frames), frames=48)
    spans = depths[:, -10:].mean((1, 2)) - depths[:, :8].mean((1, 2))
    assert np.ptp(spans) < 0.03 * spans[0] and depths[21, 25, 115] > 0.03 * WIDTH
    assert disparities(f"{ESTIMATE}{options}:dmax=4", Path("film.nut"), frames=48).max() <= 4


def test_a_cut_starts_anew():
    second = 255 - 2 * ground(9, seed=2)
    after_cut = disparities(ESTIMATE, film([*ground(5), *second]), frames=14)[5]
    assert np.array_equal(after_cut, disparities(ESTIMATE, film(second))[0])


def test_how_often_the_model_runs():
    calm, wild = film(ground(64, 1), "calm.nut"), film(ground(64) + noise(64, HEIGHT, WIDTH) // 12, "wild.nut")
    assert runs(ESTIMATE, calm) == (4, 64) and 12 <= runs(ESTIMATE, wild)[0] <= 16
    assert [runs(f"{ESTIMATE}:{option}", wild)[0] for option in ("preset=fast", "preset=slow", "interval=3")] == [5, 64, 22]


@pytest.mark.parametrize("duration, preset, height", [(0.08, "fast", 210), (0.08, "medium", 392), (0.08, "slow", 518), (0.04, "fast", 518)])
def test_the_size_that_the_model_sees(duration, preset, height):
    write_model(Path("m.onnx"), [node("Identity", ["picture"], "depth")])
    assert f"[1, 3, {height}, {2 * height}]" in refusal(f"color=s=100x100:d={duration},setsar=2,depthest=model=m.onnx:preset={preset}")


@pytest.mark.parametrize("transfer", ["smpte2084", "arib-std-b67"])
def test_hdr_is_seen_as_its_ordinary_version_and_leaves_as_it_came(transfer):
    ordinary = f"gradients=s={WIDTH}x{HEIGHT}:d=0.08:c0=0x802010:c1=0x101010:c2=0x40a0c0:n=3:seed=1,format=gbrp,setparams=color_trc=bt709:color_primaries=bt709"
    hdr = f"{ordinary},zscale=t={transfer}:p=bt2020:m=bt2020nc:r=tv:npl=203,format=yuv420p10"
    if transfer != "smpte2084":  # zimg's white is HLG's peak, which is 1000 / 203 times the reference.
        hdr = f"{ordinary},zscale=t=linear,format=gbrpf32,exposure={np.log2(0.203)},zscale=t={transfer}:p=bt2020:m=bt2020nc:r=tv:npl=1000,format=yuv420p10"
    true, seen, untagged = (disparities(f"{graph},{ESTIMATE}")[0] for graph in (ordinary, hdr, f"{hdr},setparams=color_trc=bt709:color_primaries=bt709"))
    # HLG is made to look nearly right without any mapping.
    assert np.abs(seen - true).mean() < min(0.02 * np.ptp(true), np.abs(untagged - true).mean())
    assert hashes("-lavfi", f"{hdr},{ESTIMATE},mvdextract") == hashes("-lavfi", hdr)
    assert first_frame(f"{hdr},{ESTIMATE}")["color_transfer"] == transfer


def test_bars_are_hidden_from_the_model():
    framed = disparities(f"{RAMP},format=yuv420p,pad=iw:ih+40:0:20,{ESTIMATE}")[0]
    assert np.abs(framed[20:-20] - disparities(f"{RAMP},format=yuv420p,{ESTIMATE}")[0]).max() < 0.01 and np.abs(framed[:20]).max() < 0.01


@pytest.mark.parametrize("size", ["1x1", "3x200", "201x2", "67x33"])
@pytest.mark.parametrize("pix_fmt", ["yuv422p10", "gbrap16", "gray"])
def test_any_size_and_format(size, pix_fmt):
    assert len(hashes("-lavfi", f"testsrc=s={size}:d=0.3,format={pix_fmt},depthest=model=m.onnx:side=28,dibr=pos=1:temporal=1")) == 8


def test_threads_and_instruction_sets_change_nothing():
    job = ("-lavfi", f"mvdsrc=s=320x180:d=1:pos=0,{ESTIMATE},dibr=pos=1:temporal=1")
    assert hashes("-filter_complex_threads", 1, *job) == hashes("-filter_complex_threads", 5, "-cpuflags", 0, *job)


def test_ranges_give_the_same_frames():
    run("-lavfi", "mvdsrc=s=128x72:d=18,mvdextract", "-c:v", "ffv1", "long.mkv")
    recipe = ["-vf", f"depthest=model={Path('m.onnx').resolve()}:side=56,dibr=pos=1:converge=auto:temporal=1", "-c:v", "ffv1"]
    subprocess.run([BIN / "ff3d-batch", "--split", "215", "long.mkv", "out", "--", *recipe], check=True, capture_output=True)
    assert hashes("-i", "out/long.mkv") == hashes("-i", "long.mkv", *recipe[:2])


@pytest.mark.parametrize("variables, graph", [({"FF3D_MODELS": "."}, "depthest"), ({"FF3D_ONNXRUNTIME": "m.onnx"}, ESTIMATE)])
def test_what_is_missing_names_one_command(variables, graph):
    result = run("-lavfi", f"{RAMP},{graph}", "-f", "null", "-", env=variables, check=False)
    assert result.returncode != 0 and "run: ff3d-model download" in result.log
    run("-lavfi", "mvdsrc=s=96x54:d=0.04,depthest,dibr", "-f", "null", "-", env=variables)


@pytest.mark.parametrize("make, words", [
    (lambda path: path.write_bytes(path.read_bytes()[:40]), "is damaged"),
    (lambda path: path.write_bytes(b""), "is damaged"),
    (lambda path: path.unlink(), "ff3d-model list"),
    (lambda path: brightness_model(path, shape=(1, 10)), "its input is [1, 10]"),
    (lambda path: brightness_model(path, element="float16"), "32-bit floats"),
    (lambda path: write_model(path, [node("ReduceMean", ["picture"], "depth", axes=[2, 3])]), "its output is [1, 3, 1, 1]"),
    (lambda path: write_model(path, [node("ReduceMean", ["picture"], "mean", axes=[1]), node("Div", ["mean", "zero"], "depth")],
                              {"zero": np.float32([0])}), "no finite"),
])
def test_an_unfitting_model(make, words):
    make(Path("m.onnx"))
    assert words in refusal(ESTIMATE, RAMP)


def test_stereo_is_not_taken_for_2d():
    assert "packed=h" in refusal(f"mvdsrc,mvdextract=layout=sbs,{ESTIMATE}")
    assert "model is not used" in run("-lavfi", f"mvdsrc=s=96x54:d=0.04,{ESTIMATE},dibr", "-f", "null", "-").log


@needs_data
def test_one_eye_of_spatial_video_warns():
    brightness_model("depth-anything-v2-small.onnx")
    assert "second eye" in run("-i", STREET, "-vf", "scale=96:54,depthest=side=28,dibr", "-frames:v", 1, "-f", "null", "-", env={"FF3D_MODELS": "."}).log


@needs_data
def test_a_real_network_on_a_real_clip():
    clip, recorded = (DATA / f"clips/kite-walk{name}.mp4" for name in ("", "-da2"))
    graph = f"trim=end_frame=6,scale=512:288,depthest=preset=fast:model={DEFAULT_MODEL if DEFAULT_MODEL.exists() else STANDIN}"
    found = disparities(graph, clip, frames=6)
    known = pictures("mvdmerge,mvdextract=part=depth,scale=512:288", clip, recorded, frames=6)
    # The stand-in is known to correlate by 0.83 or more.
    assert min(np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in zip(found, known)) > 0.75
    assert hashes("-filter_threads", 1, "-i", clip, "-vf", f"{graph},dibr=pos=1") == hashes("-filter_threads", 3, "-i", clip, "-vf", f"{graph},dibr=pos=1")
