"""cgh and holorecon against wave optics in double precision."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tools import BIN, first_frame, hashes, inputs, noise, picture, pictures, probe, psnr, refusal, run, save, shift_between, side_data_names

SCENE = "mvdsrc=s=384x256"
PITCH, WAVELENGTHS = 8.0, (0.638, 0.520, 0.450)
ENCODINGS = {"dpac": 27, "ssb": 29, "amplitude": 27, "phase": 29, "binary": 17, "complex": 30}


def waves(graph, *sources, size):
    """[R, G, B] of a complex hologram."""
    data = run(*inputs(*sources), "-lavfi", f"{graph}:encoding=complex", "-frames:v", 1, "-f", "rawvideo", "-").stdout
    planes = np.frombuffer(data, "<f4").reshape(3, size[1], 2, size[0]).astype(np.float64)[[2, 0, 1]]
    return planes[:, :, 0] + 1j * planes[:, :, 1]


def amplitude(coded):
    return np.sqrt(np.where(coded <= 10, coded / 255 / 12.92, ((coded / 255 + 0.055) / 1.055) ** 2.4))


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def focused(wave, millimetres, wavelength=0.520):
    fx, fy = np.meshgrid(np.fft.fftfreq(640, PITCH), np.fft.fftfreq(512, PITCH))
    lag = 1 / wavelength - np.sqrt(wavelength**-2 - fx**2 - fy**2)
    return np.abs(np.fft.ifft2(np.fft.fft2(wave, (512, 640)) * np.exp(-2j * np.pi * millimetres * 1000 * lag)))[:wave.shape[0], :wave.shape[1]]


def seen(graph, **options):
    return picture(graph, pix_fmt="rgb24", **options)[48:-48, 48:-48]


@pytest.mark.parametrize("device", ["cpu", "vulkan"])
def test_points_are_the_direct_sum(device):
    view, depth = noise(37, 58, 3) * (noise(37, 58, 1, seed=2) > 240), noise(37, 58, seed=3)
    found = waves(f"mvdmerge,cgh=method=points:near=4:far=9:device={device}", save("v.png", view), save("d.png", depth), size=(58, 37))
    y, x = np.mgrid[:37, :58] * PITCH
    for colour, wavelength in enumerate(WAVELENGTHS):
        expected = np.zeros((37, 58), complex)
        for row, column in np.argwhere(view[..., colour]):
            z, dx, dy = 9000 - 5000 * (depth[row, column] / 255), x - column * PITCH, y - row * PITCH
            distance = np.sqrt(z * z + dx**2 + dy**2)
            zone = np.maximum(abs(dx), abs(dy)) <= z * np.tan(np.arcsin(wavelength / 2 / PITCH))
            expected += zone * amplitude(view[row, column, colour]) * np.exp(-2j * np.pi * distance / wavelength) / distance
        assert error(found[colour], expected * PITCH**2 / wavelength) < 1e-4


@pytest.mark.parametrize("method", ["points", "layers"])
def test_one_points_rings_are_round_and_of_the_right_radius(method):
    view = np.zeros((150, 260), np.uint8)
    view[70, 120] = 255
    wave = waves(f"mvdmerge,cgh=method={method}:near=15:far=15", save("v.png", view), save("d.png", view), size=(260, 150))[1]
    for dy, dx in ((0, 1), (1, 0), (-1, -1)):
        steps = np.arange(30)
        turns = -np.unwrap(np.angle(wave[70 + dy * steps, 120 + dx * steps])) / (2 * np.pi)
        for ring in (1, 3):
            radius = np.interp(ring, np.maximum.accumulate(turns - turns[0]), steps * np.hypot(dx, dy)) * PITCH
            assert radius == pytest.approx(np.sqrt(2 * ring * 0.520 * 15000), rel=0.04)


@pytest.mark.parametrize("mm", [2, 2.7, 5])
def test_near_points_keep_grey_grey(mm):
    grey, flat = save("v.png", np.full((96, 96), 160, np.uint8)), save("d.png", np.zeros((96, 96), np.uint8))
    wave = waves(f"mvdmerge,cgh=near={mm}:far={mm}:method=points:phase=aligned", grey, flat, size=(96, 96))
    # The points that reach a pixel end where their fringes would alias, at Fresnel's u = sqrt(wavelength * z / 2) / pitch. A hard
    # edge there would make the sum ripple by sqrt(2) / (pi * u) along each axis. Half of that is allowed, for blue.
    ripple = np.sqrt(2) / (np.pi * np.sqrt(0.450 * 1000 * mm / 2) / PITCH)
    assert np.abs(np.array(wave)[:, 48, 48]) == pytest.approx([amplitude(np.array(160))] * 3, rel=ripple / 2)


@pytest.mark.parametrize("method", ["layers", "points:phase=aligned"])
def test_each_layer_is_sharpest_at_its_own_distance(method):
    view = np.kron(noise(64, 96), np.ones((3, 3), np.uint8))
    depth = np.repeat(np.array([[0, 85, 170, 255]], np.uint8), 72, 1).repeat(192, 0)
    wave = waves(f"mvdmerge,cgh=near=5:far=11:layers=4:method={method}", save("v.png", view), save("d.png", depth), size=(288, 192))[1]
    for layer in range(4):
        part = np.s_[50:-50, 72 * layer + 20:72 * layer + 52]
        assert min(range(4, 13), key=lambda mm: error(focused(wave, mm)[part], amplitude(view)[part])) == 11 - 2 * layer


@pytest.mark.parametrize("encoding, floor", ENCODINGS.items())
def test_a_reconstruction_equals_its_input(encoding, floor):
    flat, optics = f"{SCENE},format=gbrp", f"near=6:far=6:encoding={encoding}"
    found, expected = seen(f"{flat},cgh={optics},holorecon" + "=encoding=complex" * (encoding == "complex")), seen(flat)
    assert psnr(found, expected) > floor and found.mean() == pytest.approx(expected.mean(), rel=0.15 if encoding == "binary" else 0.03)
    if encoding != "complex":
        run("-lavfi", f"{flat},cgh={optics}", "-frames:v", 1, "hologram.png")
        assert np.array_equal(picture(f"holorecon={optics}", Path("hologram.png"), pix_fmt="rgb24")[48:-48, 48:-48], found)


@pytest.mark.parametrize("angle", [0.7, -1.0])
def test_an_amplitude_panel_shows_the_interference_with_the_tilted_wave(angle):
    wave = waves(f"{SCENE},gblur=sigma=6,cgh=check=0:near=0:far=0", size=(384, 256))[1]
    panel = picture(f"{SCENE},gblur=sigma=6,cgh=check=0:near=0:far=0:encoding=amplitude:angle={angle}", pix_fmt="rgb24")[..., 1]
    reference = 2.3 * np.exp(-2j * np.pi * np.sin(np.radians(angle)) / 0.520 * PITCH * np.arange(256))[:, None]
    assert error(panel[30:-30], 255 * abs(wave + reference)[30:-30] ** 2 / 3.45**2) < 0.03


def test_iterations_improve_the_picture_in_focus():
    view, depth = np.kron(noise(24, 32), np.ones((8, 8), np.uint8)), np.kron(noise(6, 8, seed=2) // 128 * 255, np.ones((32, 32), np.uint8))
    errors = []
    for iterations in (0, 3):
        wave = waves(f"mvdmerge,cgh=near=3:far=6:layers=2:iterations={iterations}", save("v.png", view), save("d.png", depth), size=(256, 192))[1]
        errors.append(error(np.where(depth, focused(wave, 3), focused(wave, 6))[32:-32, 32:-32], amplitude(view)[32:-32, 32:-32]))
    assert errors[1] < errors[0] / 2


@pytest.mark.parametrize("method", ["layers", "points"])
def test_an_eye_that_moves_sees_behind_an_edge(method):
    """A red bar stands before a blue wall. Only the right view shows the green mark that it hides."""
    views, depths = np.zeros((2, 64, 224, 3), np.uint8), np.zeros((2, 64, 224), np.uint8)
    views[..., 2] = 200
    views[:, :, 118:128] = (0, 255, 0)
    for number in (0, 1):
        views[number, :, 70 - 20 * number:130 - 20 * number], depths[number, :, 70 - 20 * number:130 - 20 * number] = (200, 0, 0), 255
    files = [save(f"{name}{number}.png", part[number]) for number in (0, 1) for name, part in (("v", views), ("d", depths))]
    optics = "encoding=complex:subframes=4"
    graph = f"mvdmerge=in=vdvd:dmin=0:dmax=20,cgh=method={method}:near=1:far=7:{optics},holorecon={optics}:focus=7:aperture=0.3"
    left, right = (picture(f"{graph}:eye={eye}", *files, pix_fmt="rgb24")[24:40] for eye in (-0.7, 0.7))
    assert right[:, 119:127, 1].mean() > 150 and left[:, 119:127, 1].mean() < 40
    assert right[:, 119:127, 0].mean() < 80 and left[:, 119:127, 0].mean() > 150 and left[:, 132:138, 2].mean() < 90


@pytest.mark.parametrize("phase, eye", [("smooth", 0.4), ("smooth", 0.7), ("random", 0.7)])
def test_an_eye_in_the_dark_is_told_why(phase, eye):
    graph = f"{SCENE},cgh=phase={phase},holorecon=eye={eye}"
    assert ("nearly black" in run("-lavfi", graph, "-frames:v", 1, "-f", "null", "-").log) == (picture(graph).mean() < 25)


def test_parallax_follows_the_eye():
    graph = f"{SCENE},cgh=near=8:far=8:encoding=complex:wavelengths=520:subframes=8,holorecon=encoding=complex:subframes=8:focus=0:aperture=0.2"
    left, right = (picture(f"{graph}:eye={eye}") for eye in (-0.5, 0.5))
    assert shift_between(left, right) == pytest.approx(8000 * 0.520 * 0.5 / PITCH**2, abs=2)


def test_subframes_and_seeds():
    graph, still = f"{SCENE}:d=0.08,cgh=near=5:far=5:encoding=ssb", seen(SCENE)
    frames = probe(f"{graph}:subframes=3", "-show_frames")["frames"]
    assert [float(frame["pts_time"]) for frame in frames] == pytest.approx(np.arange(6) / 75, abs=1e-5)
    assert psnr(seen(f"{graph}:subframes=16,holorecon=subframes=16"), still) > psnr(seen(f"{graph}:phase=random,holorecon"), still) + 6
    first, again, other = (hashes("-lavfi", f"{graph}:phase=random:seed={seed}") for seed in (4, 4, 5))
    assert first == again != other
    assert len(hashes("-lavfi", f"{graph}:subframes=3,holorecon=subframes=4")) == 2


def test_brightness_does_not_follow_the_brightest_spot():
    frames = pictures("color=0x404040:s=256x256,drawbox=200:200:9:9:white:fill:enable=n,split,mvdmerge,cgh=near=3:far=3,holorecon", frames=2, pix_fmt="rgb24")
    assert frames[:, 60:140, 60:140].mean((1, 2, 3)) == pytest.approx([64, 64], abs=1.5)


@pytest.mark.parametrize("options", ["", ":phase=random:encoding=phase:iterations=2", ":method=points:near=1:far=2"])
def test_threads_change_nothing(options):
    assert len({hashes("-filter_complex_threads", threads, "-lavfi", f"mvdsrc=s=131x77:d=0.12,cgh=device=cpu{options}")[-1] for threads in (1, 2, 3, 5)}) == 1


@pytest.mark.parametrize("options", ["layers=8", "phase=random:iterations=2", "method=points:near=1:far=2"])
def test_vulkan_matches_the_cpu(options):
    cpu, vulkan = (waves(f"mvdsrc=s=211x120,cgh=device={device}:{options}", size=(211, 120)) for device in ("cpu", "vulkan"))
    assert error(vulkan, cpu) < 1e-3


@pytest.mark.parametrize("options", ["encoding=dpac", "encoding=ssb", "encoding=phase:iterations=1", "size=2101x40"])
def test_vulkans_panels_show_what_the_cpus_do_in_every_frame(options, monkeypatch):
    monkeypatch.setenv("FF3D_VULKAN_LEAST_LIMITS", "1")
    cpu, vulkan = (pictures(f"mvdsrc=s=211x121:r=2:d=1.5,cgh=device={device}:near=1:far=3:{options},holorecon=device={device}", frames=9,
                            pix_fmt="rgb24") for device in ("cpu", "vulkan"))
    assert len(vulkan) == 3 and psnr(vulkan, cpu) > 48


@pytest.mark.parametrize("options, most", [("encoding=dpac", 3), ("encoding=phase", 6), ("method=points", 6)])
def test_black_stays_black_around_a_white_shape(options, most):
    shape = "color=black:s=192x192,format=gbrp,drawbox=70:70:50:50:white:8,split,mvdmerge=dmin=0:dmax=0"
    found = picture(f"{shape},cgh=near=6:far=6:{options},holorecon", pix_fmt="rgb24")
    assert found[30:60, 30:160].mean() < most and found[72:76, 80:110].mean() > 220


@pytest.mark.parametrize("blend, smooth", [(-1, True), (0, False)])
def test_a_surface_between_two_layers_focuses_between_them(blend, smooth):
    grating = save("v.png", np.tile(np.round(150 + 60 * np.sin(np.arange(256) * 2 * np.pi * 0.18)).astype(np.uint8), (192, 1)))
    graph = f"mvdmerge,cgh=near=6:far=7.5:layers=2:blend={blend},holorecon=focus={{}}"
    half_way = save("d.png", np.full((192, 256), 127, np.uint8))
    contrast = {mm: picture(graph.format(mm), grating, half_way, pix_fmt="rgb24")[64:128, 64:192, 0].std() for mm in (6, 6.75, 7.5)}
    assert max(contrast, key=contrast.get) == (6.75 if smooth else 7.5)


def test_the_gpu_check():
    result = subprocess.run([BIN / "ff3d-gpu-check", "--size", "160x90", "--frames", "3"], capture_output=True, text=True)
    assert result.returncode == 0 and all(words in result.stdout for words in ("agrees with the CPU", "frames a second", "columns", "rows", "encode")), result
    speeds = re.findall(r": ([\d.]+|too few frames to count) frames a second", result.stdout)
    assert len(speeds) == 2 and all(speed.startswith("too") or float(speed) < 1e5 for speed in speeds), result.stdout


def with_environment(graph, **variables):
    result = subprocess.run([BIN / "ffmpeg", "-lavfi", graph, "-frames:v", "2", "-f", "null", "-"], capture_output=True, text=True,
                            env={**os.environ, **variables})
    return result.returncode, result.stdout + result.stderr


@pytest.mark.parametrize("options", ["method=points:encoding=phase:iterations=2", "subframes=2", "size=4300x24"])
def test_the_validation_layers_are_silent(options):
    graph = f"mvdsrc=s=99x64,cgh=device=vulkan:near=1:far=2:{options},holorecon=device=vulkan:focus=1+40*n"
    # The layer leaks, and is unloaded before a suppression could name it.
    status, log = with_environment(graph, FF3D_VULKAN_LEAST_LIMITS="1",
                                   VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation", VK_LOADER_DEBUG="layer", LSAN_OPTIONS="detect_leaks=0",
                                   VK_LAYER_ENABLES="VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
    assert status == 0 and "libVkLayer_khronos_validation" in log and "Validation Error" not in log and "Validation Warning" not in log, log


def test_without_a_driver():
    status, log = with_environment(f"{SCENE},cgh", VK_ICD_FILENAMES="/nonexistent.json")
    assert status == 0 and "computing on the CPU" in log and "4.57, 3.72 and 3.22 degrees" in log
    status, log = with_environment(f"{SCENE},cgh=device=vulkan", VK_ICD_FILENAMES="/nonexistent.json")
    assert status != 0 and "no driver" in log and "device=cpu" in log


def test_formats_and_sizes():
    frame = first_frame(f"{SCENE},format=yuv422p10le,cgh=size=321x100")
    assert (frame["pix_fmt"], frame["width"], frame["height"], side_data_names(frame)) == ("gbrp10le", 321, 100, [])
    assert set(np.unique(picture(f"{SCENE},cgh=encoding=binary", pix_fmt="rgb24"))) == {0, 255}


@pytest.mark.parametrize("graph, words", [
    ("cgh=pitch=0.5", "at least the wavelength"), ("cgh=near=30:far=20", "beyond far"), ("cgh=encoding=ssb:angle=3", "this encoding takes"),
    ("cgh=wavelengths=1|2", "three numbers"), ("cgh=encoding=x", "dpac"), ("cgh=subframes=2:phase=smooth", "phase=random"),
    ("cgh=encoding=complex,holorecon", "encoding=complex"), ("cgh,holorecon=eye=2", "-1 to 1"), ("dibr,cgh", "mvdmerge"),
    ("dibr=views=2:depth=0,cgh", "depthest"), ("cgh=size=16384x16000:fit=pad:encoding=phase", "limit")])
def test_refusals(graph, words):
    assert words in refusal(f"{SCENE},{graph}")


def test_warnings():
    assert "only up to" in run("-lavfi", f"{SCENE}:d=0.04,cgh=far=200", "-f", "null", "-").log
    with subprocess.Popen([BIN / "ffmpeg", "-v", "warning", "-filter_complex_threads", "1",
                           "-lavfi", "mvdsrc=s=3840x2160:views=1,cgh=device=cpu:method=points:near=100:far=200",
                           "-f", "null", "-"], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        warning = next((line for line in process.stderr if "points" in line), "")
        process.kill()
    assert "hours" in warning
