"""Headers that claim too much, and output that has nowhere to go."""

import os
import resource
import struct
import subprocess
from pathlib import Path

import pytest
from tools import BIN, run

SCENE = "mvdsrc=s=320x180"
OUTPUTS = [["-f", "mvd"], ["-f", "jpeg3d", "-frames:v", 1], ["-f", "mpo", "-frames:v", 1], ["-f", "jps", "-frames:v", 1]]


def within_a_gigabyte(*arguments):
    """The log of a command that gets a second of CPU time too."""
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (1, 1))

    result = subprocess.run([BIN / "ffmpeg", "-threads", "1", *arguments, "-filter_threads", "1", "-f", "null", "-"], capture_output=True, text=True,
                            preexec_fn=None if "FF3D_SANITIZED" in os.environ else limit)
    assert result.returncode > 0 and "llocate" not in result.stderr, result.stderr
    return result.stderr


@pytest.mark.parametrize("codec", ["jpeg3d", "mpo", "jps"])
def test_a_photo_beyond_the_limits(codec):
    data = run("-lavfi", SCENE, "-frames:v", 1, "-f", codec, "-").stdout
    claim = b"\xff\xc0\x00\x11\x08" + struct.pack(">HH", 180, 640 if codec == "jps" else 320)
    Path("large.jpg").write_bytes(data.replace(claim, claim[:5] + struct.pack(">HH", 60000, 60000)))
    assert "16384" in within_a_gigabyte("-i", "large.jpg")


@pytest.mark.parametrize("size, words", [(b"[99999,99999]", "16384"), (b"[16384,16384]", "2 GiB")])
def test_an_archive_beyond_the_limits(size, words):
    run("-lavfi", f"{SCENE}:views=8:d=0.04,dibr=views=8:depth=0", "a.mvd")
    data = Path("a.mvd").read_bytes()
    assert b'"delay":2,"size":[320,180]' in data
    Path("a.mvd").write_bytes(data.replace(b'"size":[320,180]', b'"size":' + size).replace(b"[0.0,1.0,2.0,", b"[0  ,1,2,"))
    assert words in within_a_gigabyte("-i", "a.mvd", "-vf", "dibr")


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_full_disk_is_an_error(output):
    result = run("-lavfi", f"{SCENE}:d=0.2", *output, "/dev/full", check=False)
    assert result.returncode != 0 and "No space left" in result.log


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_closed_pipe_is_an_error(output):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([BIN / "ffmpeg", "-lavfi", f"{SCENE}:d=0.2", *map(str, output), "-"], stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert result.returncode != 0 and "Broken pipe" in result.stderr
