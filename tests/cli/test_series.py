"""FFmpeg 7.1 and 9.0 agree. FF3D_OTHER_BIN names the programs of the other series."""

import os
import re
from pathlib import Path

import pytest
from tools import BIN, ROOT, hashes, run

OTHER = Path(os.environ.get("FF3D_OTHER_BIN", BIN)) / "ffmpeg"
pytestmark = pytest.mark.skipif(OTHER == BIN / "ffmpeg", reason="there is no second series to compare with")


def contents(path, program):
    """The hashes of every view and map of every frame."""
    found = run("-i", path, "-vf", "mvdextract=hash=md5,metadata=print:file=-", "-f", "null", "-", program=program).stdout
    return re.findall(rb"lavfi\.mvd\..*", found)


def assert_same_on_both(path):
    assert contents(path, BIN / "ffmpeg") == contents(path, OTHER) != []


@pytest.mark.parametrize("path", sorted(path for path in (ROOT / "tests/files").iterdir() if path.suffix in (".mvd", ".jpg")), ids=lambda path: path.name)
def test_released_files_decode_alike(path):
    assert_same_on_both(path)


@pytest.mark.parametrize("name, options", [("a.mvd", ""), ("a.mvd", "-mode global"), ("a.mvd", "-sharing bands"), ("a.mvd", "-lossless 1 -pix_fmt gbrap"),
                                           ("a.jpg", "-c:v jpeg3d -frames:v 1"), ("a.mpo", "-frames:v 1"), ("a.heic", "-frames:v 1")])
@pytest.mark.parametrize("writer", [BIN / "ffmpeg", OTHER], ids=["this", "other"])
def test_new_files_decode_alike(name, options, writer):
    run("-lavfi", f"mvdsrc=s=162x90:d=0.2:views={2 if name.endswith('heic') else 3}", *options.split(), name, program=writer)
    assert_same_on_both(name)


def test_the_stages_compute_alike():
    job = ("-lavfi", "mvdsrc=s=162x90:d=0.2,depthest,depthrefine,mvdapply=crop=120:80,rayprefilter=layout=quilt:span=auto")
    assert hashes(*job) == hashes(*job, program=OTHER)


@pytest.mark.parametrize("tree, stock_values", [("ffmpeg", 30), ("ffmpeg-9.0", 37)])
def test_the_side_data_comes_after_every_stock_value(tree, stock_values):
    header = (BIN.parent / tree / "libavutil/frame.h").read_text()
    names = re.findall(r"^    (AV_FRAME_DATA_\w+),$", header[header.index("enum AVFrameSideDataType {"):], re.M)
    assert names[stock_values:] == ["AV_FRAME_DATA_MVD"]
