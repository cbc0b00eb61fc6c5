"""What dibr puts where no view shows anything."""

from pathlib import Path

import numpy as np
import pytest
from tools import hashes, noise, pictures, psnr, run

WIDTH, HEIGHT, SIDE, DISPARITY = 320, 96, 40, 12
ROWS = slice(32, 64)
WALL = 60 + np.kron(noise(HEIGHT // 2, 2 * WIDTH) // 8, np.ones((2, 2))) + np.kron(noise(HEIGHT // 8, WIDTH // 2, seed=2) // 4, np.ones((8, 8)))


def scene(count, box_speed, pan=0, walker=False, box=255):
    """A box before a wall at disparity 0. Returns the two inputs, and for each frame the columns of the hole at position 1 and their true picture."""
    colour, depth = np.array([WALL[:, pan * n:pan * n + WIDTH] for n in range(count)]), np.zeros((count, HEIGHT, WIDTH))
    holes = []
    for n in range(count):
        left = 100 + box_speed * n
        holes.append((slice(left + SIDE - DISPARITY + 2, left + SIDE), colour[n].copy()))
        if walker and n < count - 4:
            colour[n, ROWS, 40 + 9 * n:52 + 9 * n] = 0
        colour[n, 24:72, left:left + SIDE], depth[n, 24:72, left:left + SIDE] = box, 255
    for name, frames in (("c.nut", colour), ("d.nut", depth)):
        run("-f", "rawvideo", "-pix_fmt", "gray", "-s", f"{WIDTH}x{HEIGHT}", "-i", "-", "-c:v", "rawvideo", name, stdin=np.uint8(frames).tobytes())
    return holes


def rendered(options, count, stage="dibr"):
    return pictures(f"mvdmerge=dmin=0:dmax={DISPARITY},{stage}={options}", Path("c.nut"), Path("d.nut"), frames=count)


def detail(picture):
    return np.abs(picture[:, 2:] - picture[:, :-2]).mean()


@pytest.mark.parametrize("options", ["pos=1", "pos=1:y=0.001"])
def test_a_hole_gets_the_texture_of_the_background_and_never_the_foreground(options):
    (columns, true), = scene(1, 0)
    smooth, textured = (rendered(f"{options}:fill={fill}", 1)[0, ROWS, columns] for fill in ("smooth", "texture"))
    assert detail(smooth) < 0.3 * detail(true[ROWS, columns]) and 0.5 < detail(textured) / detail(true[ROWS, columns]) < 1.3
    scene(1, 0, box=noise(48, SIDE))
    assert np.array_equal(rendered(options, 1)[0, ROWS, columns][:, 2:], textured[:, 2:])


def test_the_texture_stays_on_the_background():
    scene(2, 1)
    added = (rendered("pos=1", 2) - rendered("pos=1:fill=smooth", 2))[:, ROWS, 132:140]
    assert np.abs(added[0]).mean() > 2 and np.array_equal(added[0], added[1])
    assert np.array_equal((rendered("pos=2", 1) - rendered("pos=2:fill=smooth", 1))[0, ROWS, 132:140], added[0])


@pytest.mark.parametrize("options, pan", [("pos=1", 0), ("pos=1", 3), ("pos=1:y=0.001", 2)])
def test_earlier_frames_supply_the_hole(options, pan):
    columns, true = scene(12, 4, pan)[-1]
    without, with_memory = (psnr(rendered(f"{options}:temporal={on}", 12)[-1, ROWS, columns][:, 1:], true[ROWS, columns][:, 1:]) for on in (0, 1))
    assert without < 26 and with_memory > 36


def test_what_has_moved_leaves_no_ghost():
    holes = scene(20, 4, walker=True)
    # The walker is black, and the wall is at least 60.
    assert min(frame[ROWS, columns].min() for frame, (columns, _) in list(zip(rendered("pos=1:temporal=1", 20), holes))[-4:]) > 40


def test_the_prefilter_has_both():
    job = "mvdsrc=s=160x90:d=0.3:pos=0,rayprefilter=views=2:span=3:layout=sbs"
    assert len({hashes("-lavfi", job + options)[-1] for options in ("", ":fill=smooth", ":temporal=1")}) == 3
