"""What a photo says beside its picture, and the exact copy of an MPO. exiftool is the judge."""

import os
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from test_photos import SCENE, exiftool, jpeg, mpo, saved, stream, view, write
from tools import DATA, ROOT, hashes, needs_data, picture, psnr, refusal, run, shift_between

OUTPUTS = {"out.jpg": ("-c:v", "jpeg3d"), "out.mpo": (), "out.jps": ()}
CAMERAS = ["Panasonic-DMC-GX8", "frozenpond", "sugarshack"]
SUGARSHACK = DATA / "photos/sugarshack.mpo"


def set_tags(path, *tags):
    subprocess.run(["exiftool", "-q", "-m", "-n", "-overwrite_original", *tags, path], check=True)
    return path


def tagged(name, position, *tags):
    thumbnail = saved("thumbnail.jpg", jpeg(0, (32, 20)))
    return set_tags(saved(name, jpeg(position)), f"-Model=Eye {position}", "-GPSLatitude=12.5", "-XMP:Rating=4", "-XMP-dc:Creator=Old", "-EXIF:Artist=Old",
                    "-IPTC:By-line=Old", "-ExifImageWidth=320", "-XMP-exif:ExifImageWidth=320", f"-ThumbnailImage<={thumbnail}", *tags)


def tags_of(path, *names):
    found = exiftool(path, "-Warning", *(f"-{name}" for name in names))
    return {name: value for name, value in found.items() if name != "SourceFile"}


def second_image(path):
    return saved("second.jpg", subprocess.run(["exiftool", "-b", "-MPImage2", path], capture_output=True, check=True).stdout)


@pytest.fixture
def pair():
    run("-i", tagged("l.jpg", 0), "-i", tagged("r.jpg", 1), "-lavfi", "mvdmerge=in=vv", "pair.mpo")
    return Path("pair.mpo")


@pytest.mark.parametrize("graph", ["mvdapply=crop=160:200", "split[l][r];[l]mvdextract,crop=iw/2[l];[r]mvdextract=view=1,crop=iw/2[r];[l][r]mvdmerge=in=vv"])
def test_each_jpegs_metadata_reaches_its_image(pair, graph):
    assert run("-i", pair, "-vf", graph, "-c:v", "jpeg3d", "between.jpg").log.count("sequence") == 0
    run("-i", "between.jpg", "out.mpo")
    for number, image in enumerate(["out.mpo", second_image("out.mpo")]):
        assert tags_of(image, "Model", "GPSLatitude", "Rating", "EXIF:ExifImageWidth", "ThumbnailLength") == {
            "Model": f"Eye {number}", "GPSLatitude": 12.5, "Rating": 4, "ExifImageWidth": 160}


def test_a_photo_turned_upright_says_so():
    run("-i", tagged("l.jpg", 0, "-EXIF:Orientation=6", "-XMP:Orientation=6"), "-f", "lavfi", "-i", "color=gray:s=200x320:d=0.04", "-lavfi", "mvdmerge",
        "-c:v", "jpeg3d", "out.jpg")
    for group in ("EXIF", "XMP"):
        assert tags_of("out.jpg", f"{group}:Orientation", f"{group}:ExifImageWidth") == {"Orientation": 1, "ExifImageWidth": 200}


@pytest.mark.parametrize("lossless", [False, True])
@pytest.mark.parametrize("name", OUTPUTS)
def test_metadata_options(pair, name, lossless):
    output = (*OUTPUTS[name], *(("-lossless", 1) if lossless and name == "out.jpg" else ()), name)
    run("-i", pair, "-metadata", "artist=A: 'B'=C", "-metadata", "comment=Hi", "-metadata", "make=X", *output)
    assert tags_of(name, "Artist", "Creator", "Comment", "Make", "GPSLatitude") == {"Artist": "A: 'B'=C", "Comment": "Hi", "Make": "X", "GPSLatitude": 12.5}
    assert b"Old" not in Path(name).read_bytes()[:2000]
    run("-i", pair, "-map_metadata", -1, *output)
    run("-i", name, "again.mpo")
    for image in (name, "again.mpo", second_image("again.mpo")):
        assert tags_of(image, "GPSLatitude", "Model", "Rating", "ExifVersion") == {"ExifVersion": "0230"}
    assert "no place for the tag genre" in run("-i", pair, "-metadata", "genre=x", *output).log


def test_a_copy_says_that_it_strips_nothing(pair):
    assert "GPS included" in run("-i", pair, "-map_metadata", -1, "-c", "copy", "copy.mpo").log


def test_the_exif_that_we_make_is_valid():
    path = write(SCENE, "a.mpo")
    for image in (second_image(path), write(SCENE, "a.jps")):
        assert exiftool(image, "-validate")["Validate"] == "0 0 0"
    assert exiftool(write(SCENE, "a.jpg"), "-validate")["Validate"] == "0 1 1"  # exiftool does not know JPEG3D's segment


@needs_data
@pytest.mark.parametrize("name", CAMERAS)
def test_a_cameras_second_exif_and_geometry_survive_jpeg3d(name):
    source = DATA / "photos" / f"{name}.mpo"
    run("-i", source, "-c:v", "jpeg3d", "photo.jpg")
    run("-i", "photo.jpg", "back.mpo")
    names = ("Model", "DateTimeOriginal", "Parallax", "BaselineLength", "ConvergenceAngle")
    expected = tags_of(second_image(source), *names)
    assert "Model" in expected and expected.items() <= tags_of(second_image("back.mpo"), *names).items()


@needs_data
def test_the_cameras_parallax():
    def apart(graph):
        return shift_between(*np.split(picture(f"{graph},mvdextract=layout=sbs", SUGARSHACK), 2, 1), limit=130)

    assert abs(apart("null")) > 90 and abs(apart("dibr=views=2:converge=camera")) < 8
    assert abs(apart("mvdapply=crop=480:480,dibr=views=2:converge=camera")) < 8
    run("-i", SUGARSHACK, "-vf", "dibr=views=2:converge=auto", "moved.mpo")
    assert tags_of("moved.mpo", "Parallax") == {"Parallax": 0}
    assert "converge=auto" in refusal(f"{SCENE},dibr=converge=camera")


@pytest.mark.parametrize("orientation, down, across", [(2, 1, -1), (3, -1, -1), (4, -1, 1)])
@pytest.mark.parametrize("name", OUTPUTS)
def test_a_changed_orientation_turns_both_eyes(name, orientation, down, across):
    path = write(SCENE, name.replace("out", "turned"))
    views = [view(path, number) for number in (0, 1)]
    set_tags(path, f"-Orientation={orientation}")
    for number, before in enumerate(views[::across]):
        assert psnr(view(path, number), before[::down, ::across]) > 35


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_quarter_turn_is_warned_of(name):
    assert "quarter" in run("-i", set_tags(write(SCENE, name), "-Orientation=6"), "-f", "null", "-").log


def round_trip(source):
    run("-i", source, "-c:v", "jpeg3d", "-lossless", 1, "packed.jpg")
    run("-i", "packed.jpg", "back.mpo")
    assert Path("back.mpo").read_bytes() == source.read_bytes() and stream("packed.jpg")["codec_name"] == "jpeg3d"
    shown = [subprocess.run(["djpeg", path], capture_output=True, check=True).stdout for path in ("packed.jpg", source)]
    assert shown[0] == shown[1]
    return Path("packed.jpg").stat().st_size / source.stat().st_size


@needs_data
@pytest.mark.parametrize("name", CAMERAS)
def test_a_cameras_mpo_shrinks_and_comes_back_byte_for_byte(name):
    assert round_trip(DATA / "photos" / f"{name}.mpo") <= 0.93


@pytest.mark.parametrize("rewrite, most", [([], 0.93), (["-restart", "3B"], 0.93), (["-optimize"], 0.97), (["-progressive"], 1.01)])
@pytest.mark.parametrize("subsampling", [0, 2])
def test_any_mpo_comes_back_byte_for_byte(rewrite, most, subsampling):
    images = [subprocess.run(["jpegtran", *rewrite], input=jpeg(position, (313, 193), subsampling=subsampling), capture_output=True, check=True).stdout
              for position in range(3)]
    assert round_trip(saved("in.mpo", mpo(images, padding=5) + b"trailer")) < most


def test_a_packed_mpo_of_this_release_still_opens():
    """The checksum guards against change."""
    path = ROOT / "tests/files/jpeg3d-2.jpg"
    assert hashes("-i", path, "-vf", "mvdextract=layout=sbs") == path.with_suffix(".md5").read_text().split()
    assert psnr(view(path, 1), picture("mvdsrc=s=65x37:pos=1", pix_fmt="rgb24")) > 24


@pytest.mark.parametrize("filler, is_damaged", [(b"\0", False), (b"\xff", False), (b"\x5a\x17", True)])
def test_bytes_left_over_after_a_scan_are_damage_unless_they_are_padding(filler, is_damaged):
    path = saved("a.mpo", mpo([jpeg(0), jpeg(1)[:-2] + filler * 40 + b"\xff\xd9"]))
    assert (run("-xerror", "-err_detect", "explode", "-i", path, "-f", "null", "-", check=False).returncode != 0) == is_damaged


def test_all_images_are_held_against_the_limits():
    small = jpeg(1, (16, 16))
    at = small.index(b"\xff\xc0") + 5
    huge = small[:at] + b"\x40\x00\x40\x00" + small[at + 4:]
    assert "2 GiB" in refusal("null", saved("a.mpo", mpo([small] + [huge] * 20)))


def test_a_named_pipe():
    data = write(SCENE, "a.mpo").read_bytes()
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[data], daemon=True).start()
    assert hashes("-f", "mpo", "-i", "pipe", "-vf", "mvdextract=view=1") == hashes("-i", "a.mpo", "-vf", "mvdextract=view=1")
