"""JPEG3D, MPO and JPS, checked with exiftool, Pillow, libjpeg's tools, ImageMagick and stock FFmpeg."""

import io
import json
import shutil
import struct
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps
from tools import DATA, ROOT, STOCK_FFMPEG, first_frame, hashes, needs_data, noise, parts, picture, probe, psnr, refusal, run, side_data_names

SCENE = "mvdsrc=s=320x200"
ONE = ("-frames:v", 1, "-update", 1)
MVD = "Multiview video plus depth"


def write(graph, name, *options):
    run("-lavfi", graph, *ONE, *(("-c:v", "jpeg3d") if name.endswith(".jpg") else ()), *options, name)
    return Path(name)


def view(path, number, **options):
    return picture(f"mvdextract=view={number},scale=flags=accurate_rnd+full_chroma_int", Path(path), pix_fmt="rgb24", **options)


def truth(position):
    return picture(f"{SCENE}:pos={position}", pix_fmt="rgb24")


def stream(path):
    return probe(Path(path), "-show_streams")["streams"][0]


def exiftool(path, *arguments):
    return json.loads(subprocess.run(["exiftool", "-j", "-n", *arguments, path], capture_output=True, check=True).stdout)[0]


def jpeg(position, size=None, **options):
    image, out = Image.fromarray(truth(position).astype(np.uint8)), io.BytesIO()
    (image.resize(size) if size else image).save(out, "JPEG", **{"quality": 92, **options})
    return out.getvalue()


def exif(orientation=1, padding=0):
    tags = Image.Exif()
    tags.update({0x0112: orientation, 0x010F: "Maker", 0x010E: "x" * padding + ".", 0x0100: 7, 0x0101: 9})
    return tags.tobytes()


def mpo(images, types=None, order=">", padding=0, offset_error=0):
    """Built from the specification, with the index after the first image's Exif."""
    types = types or [0x020002] * len(images)
    at = images[0].index(b"\xff\xdb\x00")
    length = 8 + 8 + 42 + 16 * len(images)
    sizes = [len(images[0]) + length, *map(len, images[1:])]
    index = (b"MM\0*" if order == ">" else b"II*\0") + struct.pack(f"{order}IHHHI4s", 8, 3, 0xB000, 7, 4, b"0100")
    index += struct.pack(f"{order}HHIIHHIII", 0xB001, 4, 1, len(images), 0xB002, 7, 16 * len(images), 50, 0)
    for number, kind in enumerate(types):
        offset = sum(sizes[:number]) + padding * number - at - 8 + offset_error if number else 0
        index += struct.pack(f"{order}IIII", kind, sizes[number], offset, 0)
    first = images[0][:at] + b"\xff\xe2" + struct.pack(">H", length - 2) + b"MPF\0" + index + images[0][at:]
    return (b"\0" * padding).join([first, *images[1:]])


def saved(name, data):
    Path(name).write_bytes(data)
    return Path(name)


def scan(path):
    data = Path(path).read_bytes()
    at = 2
    while data[at + 1] != 0xDA:
        at += 2 + int.from_bytes(data[at + 2:at + 4], "big")
    return data[at:data.index(b"\xff\xd9", at)]


def test_other_programs_show_the_left_view():
    path = write("mvdsrc=s=1280x720:noise=6", "photo.jpg", "-quality", 97)
    assert path.read_bytes().count(b"JPEG3D\0") > 1
    left = picture("mvdsrc=s=1280x720:noise=6", pix_fmt="rgb24")
    for command in (["djpeg", path], ["convert", path, "ppm:-"], [STOCK_FFMPEG, "-v", "error", "-i", path, "-c:v", "ppm", "-f", "image2pipe", "-"]):
        result = subprocess.run(command, capture_output=True, check=True)
        assert result.stderr == b"" and psnr(np.array(Image.open(io.BytesIO(result.stdout)), float), left) > 29
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        shown = Image.open(path)
        shown.draft("YCbCr", shown.size)
        assert np.abs(np.array(shown)[..., 0] - picture("extractplanes=y", path)).max() <= 1
    assert exiftool(path, "-EncodingProcess", "-Warning") == {"SourceFile": "photo.jpg", "EncodingProcess": 0}


@pytest.mark.parametrize("layout, depth", [("vdv", "0"), ("vvd", "0"), ("vv", "0"), ("vd", "0"), ("vvdv", "0|2"), ("vvv", "0|2")])
def test_every_kind_of_input_gives_usable_depth(layout, depth):
    sources, position = [], -1
    for letter in layout:
        position += letter == "v"
        sources += ["-f", "lavfi", "-i", f"{SCENE}:pos={position}" + (",mvdextract=part=depth" if letter == "d" else "")]
    run(*sources, "-lavfi", f"mvdmerge=in={layout}:dmin=-w/64:dmax=w/32", *ONE, "-c:v", "jpeg3d", "photo.jpg")
    described = stream("photo.jpg")
    assert (described["codec_name"], described["tags"]["mvd_views"], described["tags"]["mvd_depth"]) == ("jpeg3d", str(position + 1), depth)
    between = picture("dibr=pos=0.5", Path("photo.jpg"), pix_fmt="luma")
    true, unmoved = (picture(f"{SCENE}:pos={at},scale=out_range=pc", pix_fmt="luma") for at in (0.5, 0))
    assert psnr(between, true) > psnr(unmoved, true) + 5


@pytest.mark.parametrize("graph", ["format=yuv420p", "format=gbrp", "format=yuv422p10le", "format=gray16le", "format=gbrap"])
def test_lossless(graph):
    source = f"mvdsrc=s=97x55,{graph}"
    path = write(source, "photo.jpg", "-lossless", 1)
    for part in ("view=0", "view=1", "view=0:part=depth", "view=1:part=disparity"):
        assert hashes("-i", path, "-vf", f"mvdextract={part}") == hashes("-lavfi", f"{source},mvdextract={part}", "-frames:v", 1)


@needs_data
@pytest.mark.parametrize("bpp", [0.25, 0.6, 1.5])
@pytest.mark.parametrize("layout, names", [("vdv", "view1 disp1 view5"), ("vd", "view1 disp1")])
def test_bpp(bpp, layout, names):
    sources = [word for path in parts("Dolls", *names.split()) for word in ("-i", path)]
    run(*sources, "-lavfi", f"mvdmerge=in={layout}:dmin=0:dmax=127.5:invalid=0", "-c:v", "jpeg3d", "-bpp", bpp, "photo.jpg")
    assert Path("photo.jpg").stat().st_size * 8 / (695 * 555 * layout.count("v")) == pytest.approx(bpp, rel=0.03)


def test_quality_is_libjpegs_scale():
    for quality in (1, 15, 35, 90, 100):
        ours = Image.open(write(SCENE, "photo.jpg", "-quality", quality)).quantization
        assert ours == Image.open(io.BytesIO(jpeg(0, quality=quality))).quantization


@needs_data
@pytest.mark.parametrize("name", ["Panasonic-DMC-GX8", "frozenpond", "sugarshack"])
def test_a_cameras_left_view_and_exif_are_kept(name):
    source = DATA / "photos" / f"{name}.mpo"
    run("-i", source, "-c:v", "jpeg3d", "photo.jpg")
    run("-i", "photo.jpg", "-c:v", "jpeg3d", "again.jpg")
    assert scan("again.jpg") == scan("photo.jpg") == scan(source) and Path("photo.jpg").stat().st_size < 0.8 * source.stat().st_size
    assert Image.open("photo.jpg").info["exif"] == Image.open(source).info["exif"]
    assert psnr(view("photo.jpg", 1), view(source, 1)) > 33


@pytest.mark.parametrize("change", [("-quality", 80), ("-vf", "scale=160:100"), ("-vf", "dibr=views=2:span=0.5")])
@pytest.mark.parametrize("name", ["out.jpg", "out.mpo", "out.jps"])
def test_metadata_outlives_the_left_jpeg(change, name):
    profile = noise(70000).tobytes()
    source = saved("in.mpo", mpo([jpeg(0, exif=exif(6, 65000), icc_profile=profile), jpeg(1)]))
    run("-i", source, "-c:v", "jpeg3d", "named.jpg")
    assert stream("named.jpg")["codec_name"] == "jpeg3d" and hashes("-i", "named.jpg") == hashes("-i", source)
    run("-i", "named.jpg", *change, *(("-c:v", "jpeg3d") if name == "out.jpg" else ()), name)
    assert Image.open(name).info["icc_profile"] == profile
    assert exiftool(name, "-Make", "-Orientation") == {"SourceFile": name, "Make": "Maker", "Orientation": 1}
    assert stream(name)["tags"]["mvd_views"] == "2"


def test_a_progressive_left_view_becomes_baseline_without_loss():
    source = saved("in.mpo", mpo([jpeg(0, progressive=True), jpeg(1)]))
    run("-i", source, "-c:v", "jpeg3d", "photo.jpg")
    assert "progressive" not in Image.open("photo.jpg").info and np.array_equal(Image.open("photo.jpg"), Image.open(source))


@pytest.mark.parametrize("harm, words", [("flip", "was changed"), ("crop", "was changed"), ("byte", "damaged"), ("segment", "of its"),
                                         ("version", "newer ff3d"), ("cut", "damaged")])
def test_harm_leaves_the_left_view_and_a_message(harm, words):
    data = write("mvdsrc=s=1280x720:noise=6", "photo.jpg", "-quality", 97).read_bytes()
    at = data.index(b"JPEG3D\0")
    if harm in ("flip", "crop"):
        how = ["-flip", "horizontal"] if harm == "flip" else ["-crop", "640x640+0+0"]
        data = subprocess.run(["jpegtran", "-copy", "all", *how], input=data, capture_output=True, check=True).stdout
    else:
        data = {"byte": data[:at + 900] + bytes([data[at + 900] ^ 1]) + data[at + 901:], "segment": data[:at - 4] + data[at + 65533:],
                "version": data[:at + 7] + b"\2" + data[at + 8:], "cut": data[:-5000]}[harm]
    path = saved("harmed.jpg", data)
    assert words in run("-i", path, "-f", "null", "-").log and MVD not in side_data_names(first_frame(path))
    assert psnr(picture("extractplanes=y", path)[:600], picture("extractplanes=y", path, before=("-c:v", "mjpeg"))[:600]) > 50


def test_a_lossless_rewrite_stays_3d():
    subprocess.run(["jpegtran", "-copy", "all", "-progressive", "-outfile", "other.jpg", write(SCENE, "photo.jpg")], check=True)
    assert np.array_equal(view("other.jpg", 1), view("photo.jpg", 1))


@pytest.mark.parametrize("name, options", [("a.mpo", {"order": "<"}), ("A.MPO", {"padding": 37}), ("a.jpg", {"offset_error": -300}),
                                           ("no_extension", {}), ("a.mpo", {"types": [0x030000, 0]}), ("a.mpo", {"types": [0x030000, 0x030000]})])
def test_mpo_as_cameras_write_it(name, options):
    path = saved(name, mpo([jpeg(0, exif=exif(padding=9000)), jpeg(1)], **options))
    assert psnr(view(path, 0), truth(0)) > 30 and psnr(view(path, 1), truth(1)) > 30


def test_mpo_with_previews_more_views_and_other_sizes():
    path = saved("a.mpo", mpo([jpeg(0), jpeg(5, (64, 40)), jpeg(1, subsampling=0), jpeg(2, (640, 400))], [0x020002, 0x010001, 0x020002, 0x020002]))
    assert stream(path)["tags"]["mvd_views"] == "3" and all(psnr(view(path, number), truth(number)) > 30 for number in range(3))


@pytest.mark.parametrize("keep", [0, 700])
def test_mpo_whose_second_image_is_gone(keep):
    path = saved("a.mpo", mpo([jpeg(0), jpeg(1)])[:keep - len(jpeg(1))])
    assert "1 of the 2 views" in run("-i", path, "-f", "null", "-").log and MVD not in side_data_names(first_frame(path))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("subsampling, size", [(1, (320, 200)), (2, (320, 200)), (2, (319, 199))])
def test_exif_orientation_turns_every_view(orientation, subsampling, size):
    images = [jpeg(position, size, exif=exif(orientation), subsampling=subsampling) for position in (0, 1)]
    path = saved("a.mpo", mpo(images))
    # A mirror or a half turn puts the left camera on the right.
    for number, image in enumerate(images[::-1] if orientation in (2, 3) else images):
        assert psnr(view(path, number), np.array(ImageOps.exif_transpose(Image.open(io.BytesIO(image))), float)) > 34
    assert side_data_names(first_frame(path)) == [MVD]


@pytest.mark.parametrize("name", ["preview.mpo", "gain.jpg", "plain.mpo", "mono.jps", "apple.jpg"])
def test_what_is_not_stereo_opens_as_in_stock_ffmpeg(name):
    if name == "apple.jpg" and not DATA.is_dir():
        pytest.skip("the real test data is absent")
    second = jpeg(1)
    marked = second[:2] + b"\xff\xe2\x00\x1eurn:iso:std:iso:ts:21496:-1\0" + second[2:]
    made = {"preview.mpo": mpo([jpeg(0), second], [0x030000, 0x010001]), "gain.jpg": mpo([jpeg(0), marked], [0x030000, 0]), "plain.mpo": second,
            "mono.jps": second[:2] + b"\xff\xe3\x00\x12_JPSJPS_\0\4\0\0\0\0\0\0" + second[2:]}
    path = saved(name, made[name] if name in made else (DATA / "photos/apple_gainmap_new.jpg").read_bytes())
    assert stream(path)["codec_name"] == "mjpeg" and hashes("-i", path) == hashes("-i", path, program=STOCK_FFMPEG, level="error")


@pytest.mark.parametrize("padding", [0, 65000])
def test_written_mpo(padding):
    source = saved("in.mpo", mpo([jpeg(position, **({"exif": exif(1, padding)} if padding else {})) for position in range(3)]))
    run("-i", source, "-quality", 95, "out.mpo")
    image = Image.open("out.mpo")
    assert (image.format, image.n_frames) == ("MPO", 3)
    for number in range(3):
        image.seek(number)
        assert psnr(np.array(image, float), truth(number)) > 30
    assert exiftool("out.mpo", "-NumberOfImages", "-MPImageType", "-Warning") == {"SourceFile": "out.mpo", "NumberOfImages": 3, "MPImageType": 0x020002}
    third = subprocess.run(["exiftool", "-b", "-MPImage3", "out.mpo"], capture_output=True, check=True).stdout
    assert exiftool(saved("third.jpg", third), "-MPIndividualNum")["MPIndividualNum"] == 3


@pytest.mark.parametrize("order, flags, width", [("auto", 0, 320), ("left", 4, 320), ("auto", 0, 319)])
def test_written_jps(order, flags, width):
    path = write(f"{SCENE},scale={width}:200", "a.jps", "-eye_order", order)
    assert exiftool(path, "-JPSFlags", "-JPSLayout", "-JPSType") == {"SourceFile": "a.jps", "JPSFlags": flags, "JPSLayout": 2, "JPSType": 1}
    halves = np.split(np.array(Image.open(path), float), 2, 1)
    left = picture(f"{SCENE},scale={width}:200", pix_fmt="rgb24")
    assert psnr(halves[0 if flags else 1], left) > 30 and psnr(view(path, 0), left) > 30


@pytest.mark.parametrize("descriptor, override, left_first", [(None, "auto", False), (None, "left", True), (0x040201, "auto", True),
                                                              (0x040201, "right", False), (0x000301, "auto", False), (0x040101, "auto", True)])
def test_jps_layouts(descriptor, override, left_first):
    first, second = (truth(position) for position in ((0, 1) if left_first else (1, 0)))
    layout = (descriptor or 0x200) >> 8 & 255
    both = np.stack([first, second], 1).reshape(400, 320, 3) if layout == 1 else np.concatenate([first, second], 3 - layout)
    out = io.BytesIO()
    Image.fromarray(both.astype(np.uint8)).save(out, "JPEG", quality=97, subsampling=0)
    segment = b"\xff\xe3\x00\x12_JPSJPS_\0\4" + struct.pack(">IH", descriptor, 0) if descriptor else b""
    path = saved("a.JPS", out.getvalue()[:2] + segment + out.getvalue()[2:])
    assert all(psnr(view(path, number, before=("-eye_order", override)), truth(number)) > 33 for number in (0, 1))


@pytest.mark.parametrize("suffix, codec", [("jpg", "jpeg3d"), ("mpo", "mpo"), ("jps", "jps")])
def test_sequences_and_pipes(suffix, codec):
    run("-lavfi", SCENE, "-frames:v", 3, *(("-c:v", codec) if suffix == "jpg" else ()), f"f%04d.{suffix}")
    right = ("-vf", "mvdextract=view=1")
    singles = [hashes("-i", f"f{number:04d}.{suffix}", *right)[0] for number in (1, 2, 3)]
    assert len(set(singles)) == 3
    assert hashes("-i", f"f%04d.{suffix}", *right) == hashes("-f", codec, "-i", f"f%04d.{suffix}", *right) == singles
    assert hashes("-pattern_type", "glob", "-i", f"f*.{suffix}", *right) == singles
    piped = run("-lavfi", SCENE, "-frames:v", 1, "-f", codec, "-").stdout
    assert hashes("-i", "-", *right, stdin=piped) == hashes("-f", codec, "-i", "-", *right, stdin=piped) == singles[:1]
    run("-i", f"f0001.{suffix}", "-c", "copy", f"copy.{suffix}")
    assert Path(f"copy.{suffix}").read_bytes() == piped


@pytest.mark.parametrize("graph, output, words", [
    ("testsrc", ["a.mpo"], "mvdmerge"), (f"{SCENE}:views=1", ["a.mpo"], "dibr=views=2"), (f"{SCENE}:views=3", ["a.jps"], "two views"),
    (SCENE, ["-c:v", "jpeg3d", "-bpp", 1, "-quality", 50, "a.jpg"], "leave out"), (SCENE, ["-q:v", 3, "a.mpo"], "-quality")])
def test_refusals(graph, output, words):
    assert words in refusal(graph, output=output)


@pytest.mark.parametrize("name, floor", [("jpeg3d-1-lossless.jpg", 99), ("jpeg3d-1.jpg", 30)])
def test_released_files_still_open(name, floor):
    """The checksums guard against change; the lossless file also holds what mvdsrc drew."""
    path = Path(shutil.copy(ROOT / "tests/files" / name, "."))
    assert hashes("-i", path, "-vf", "mvdextract=layout=sbs") == (ROOT / "tests/files" / name).with_suffix(".md5").read_text().split()
    luma = "scale=out_range=tv,format=yuv420p,extractplanes=y"
    assert psnr(picture(f"mvdextract=view=1,{luma}", path), picture(f"mvdsrc=s=65x37:pos=1,{luma}")) > floor


def test_a_jpeg3d_that_is_cut_short_is_not_called_edited():
    run("-lavfi", "mvdsrc=s=160x90", "-frames:v", 1, "-c:v", "jpeg3d", "-update", 1, "whole.jpg")
    data = Path("whole.jpg").read_bytes()
    Path("late.jpg").write_bytes(data[:-500])
    Path("early.jpg").write_bytes(data[:600])
    assert "need the first picture whole" in run("-i", "late.jpg", "-f", "null", "-").log
    assert "before its picture starts" in refusal("null", Path("early.jpg"))
