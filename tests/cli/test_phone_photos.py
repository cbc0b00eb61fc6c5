"""Phones' photos in, and spatial HEIC out. ExifTool, Pillow and libheif are the references."""

import base64
import io
import json
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps
from tools import DATA, first_frame, needs_data, picture, probe, psnr, refusal, run, side_data_names

PHONE = DATA / "phone"
FLAG = ("-f", "photo3d")
GOOGLE = "http://ns.google.com/photos"


def exiftool(*arguments):
    return subprocess.run(["exiftool", *map(str, arguments)], capture_output=True, check=True).stdout


def tags(path):
    return json.loads(exiftool("-j", "-n", path))[0]


def grey(source):
    return np.asarray(Image.open(io.BytesIO(source) if isinstance(source, bytes) else source).convert("L"), np.float64)


def view(path, number=0):
    return picture(f"mvdextract=view={number},scale=out_range=full", path, before=FLAG)


def depth(path):
    return picture("mvdextract=part=disparity", path, before=FLAG, pix_fmt="grayf32le")


def correlation(found, reference):
    scaled = np.asarray(Image.fromarray(reference.astype(np.float32)).resize(found.shape[::-1], Image.NEAREST))
    return np.corrcoef(found.ravel(), scaled.ravel())[0, 1]


def by_libheif(path):
    """All its pictures, by the names that heif-convert gives them."""
    subprocess.run(["heif-convert", "--with-aux", "-q", "100", path, "heif.jpg"], check=True, capture_output=True)
    return {file.stem: grey(file) for file in sorted(Path().glob("heif*.jpg"))}


@needs_data
def test_lens_blur_gives_the_sharp_picture_and_black_is_near():
    path = PHONE / "gdepth_table.jpg"
    assert psnr(view(path), grey(exiftool("-b", "-XMP-GImage:ImageData", path))) > 45
    assert correlation(depth(path), grey(exiftool("-b", "-XMP-GDepth:DepthImage", path))) < -0.98


@needs_data
def test_apples_jpeg_gives_the_depth_and_not_the_matte():
    path = PHONE / "apple_depth.jpg"
    assert correlation(depth(path), grey(exiftool("-b", "-MPImage2", path))) > 0.98
    run(*FLAG, "-i", path, "-c:v", "jpeg3d", "out.jpg")
    assert tags("out.jpg")["Model"] == tags(path)["Model"]


@needs_data
def test_apples_heic_portrait_opens_by_itself():
    path = PHONE / "apple_pug.heic"
    assert "Multiview video plus depth" in side_data_names(first_frame(path))
    reference = by_libheif(path)
    assert psnr(view(path), reference["heif"]) > 38 and correlation(depth(path), reference["heif-depth"]) > 0.98


@needs_data
def test_a_spatial_photo_gives_both_eyes_and_its_cameras():
    path = PHONE / "spatial_visionpro.heic"
    for number, reference in enumerate(by_libheif(path).values()):
        assert psnr(view(path, number), reference) > 38
    log = run("-i", path, "-vf", "scale=256:256", "out.heic", level="info").log
    assert "-baseline 63.7" in log and "-hfov 80" in log and "-disparity_adjustment 0.0293 (from the scene)" in log


@needs_data
def test_a_vr180_photo_is_half_a_sphere():
    path = PHONE / "vr180_test1.jpg"
    assert psnr(view(path, 1), grey(exiftool("-b", "-XMP-GImage:ImageData", path))) > 45
    run(*FLAG, "-i", path, "-vf", "scale=320:320,mvdextract=layout=sbs", "out.mp4")
    assert struct.pack(">4s5I", b"equi", 0, 0, 0, 1 << 30, 1 << 30) in Path("out.mp4").read_bytes()


@needs_data
@pytest.mark.parametrize("name", ["gdepth_table.jpg", "apple_depth.jpg", "vr180_test1.jpg"])
def test_without_the_flag_a_jpeg_stays_2d(name):
    assert probe(PHONE / name, "-show_streams")["streams"][0]["codec_name"] == "mjpeg"
    assert "-f photo3d" in refusal("dibr", PHONE / name)


@needs_data
def test_a_photo_loops_into_a_swing():
    run(*FLAG, "-loop", 1, "-t", 0.2, "-i", PHONE / "gdepth_table.jpg", "-vf", "scale=320:-2,dibr=pos=sin(6*t)", "out.mp4")
    assert probe(Path("out.mp4"), "-show_streams")["streams"][0]["nb_frames"] == "5"


@needs_data
def test_a_damaged_file_keeps_its_picture_if_that_is_intact():
    Path("cut.jpg").write_bytes((PHONE / "apple_depth.jpg").read_bytes()[:tags(PHONE / "apple_depth.jpg")["MPImageStart"] + 2000])
    assert "2D picture" in run(*FLAG, "-i", "cut.jpg", "-update", 1, "out.png").log
    assert psnr(grey(Path("out.png")), grey(PHONE / "apple_depth.jpg")) > 38
    whole = (PHONE / "spatial_visionpro.heic").read_bytes()
    Path("cut.heic").write_bytes(whole[:len(whole) // 8])
    result = run("-i", "cut.heic", "-update", 1, "none.png", check=False)
    assert result.returncode != 0 and "cut short" in result.log


def saved(array, kind="JPEG", **options):
    buffer = io.BytesIO()
    Image.fromarray(array).save(buffer, kind, **options)
    return buffer.getvalue()


def with_xmp(jpeg, attributes, elements=""):
    rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    packet = f'http://ns.adobe.com/xap/1.0/\0<x xmlns:rdf="{rdf}"><rdf:Description {attributes}>{elements}</rdf:Description></x>'.encode()
    return jpeg[:2] + struct.pack(">HH", 0xFFE1, len(packet) + 2) + packet + jpeg[2:]


RAMP = np.add.outer(np.arange(32) * 2, np.arange(48) * 4).astype(np.uint8)


@pytest.mark.parametrize("orientation", [1, 3, 6, 7])
def test_the_orientation_turns_the_depth_too(orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    data = base64.b64encode(saved(RAMP, "PNG")).decode().rstrip("=")
    path = Path("in.jpg")
    path.write_bytes(with_xmp(saved(RAMP, quality=98, exif=exif),
                              f'xmlns:any="{GOOGLE}/1.0/depthmap/" any:Format="RangeLinear" any:Near="1" any:Far="4"', f"<any:Data>{data}</any:Data>"))
    upright = np.asarray(ImageOps.exif_transpose(Image.open(path)), np.float64)
    assert psnr(view(path), upright) > 45 and correlation(depth(path), 1 / (1 + 3 * upright / 255)) > 0.999


def test_dynamic_depth_as_google_describes_it():
    sharp, map_ = saved(RAMP[::-1], quality=98), saved(RAMP, quality=98)
    items = "".join(f'<rdf:li i:Mime="image/jpeg" i:Length="{len(data)}" i:DataURI="android/{name}"/>' for name,
                    data in (("primary", b""), ("original_image", sharp), ("depthmap", map_)))
    attributes = f'xmlns:i="{GOOGLE}/dd/1.0/item" xmlns:d="{GOOGLE}/dd/1.0/depthmap/" '
    attributes += 'd:Format="RangeInverse" d:Near="0.3" d:Far="5" d:DepthURI="android/depthmap"'
    path = Path("in.jpg")
    path.write_bytes(with_xmp(saved(RAMP // 2), attributes, items) + sharp + map_)
    assert psnr(view(path), RAMP[::-1].astype(float)) > 45 and correlation(depth(path), RAMP) < -0.999


@pytest.mark.parametrize("size, pix_fmt", [("700x530", "yuvj420p"), ("333x201", "gbrp"), ("512x512", "yuv420p")])
def test_libheif_reads_both_eyes_of_our_heic(size, pix_fmt):
    graph = f"mvdsrc=s={size}:d=0.04,format={pix_fmt}"
    run("-lavfi", graph, "-baseline", 70, "-hfov", 50, "-disparity_adjustment", -0.01, "-metadata", "artist=Someone", "out.heic")
    eyes = list(by_libheif("out.heic").values())
    assert len(eyes) == 2 and tags("out.heic")["Artist"] == "Someone"
    for number, found in enumerate(eyes):
        expected = picture(f"{graph},mvdextract=view={number},scale=out_color_matrix=bt601:out_range=full,format=yuv444p,extractplanes=y")
        assert psnr(found, expected) > 33 and psnr(view(Path("out.heic"), number), expected) > 33
    assert "-baseline 70 mm (from the scene), -hfov 50 degrees (from the scene), -disparity_adjustment -0.01" in run("-i", "out.heic", "again.heic",
                                                                                                                     level="info").log


@needs_data
def test_an_mpo_becomes_a_spatial_photo_with_its_exif():
    source = sorted(DATA.glob("photos/*.mpo"))[0]
    assert run("-i", source, "out.heic").log == ""
    assert tags("out.heic")["Model"] == tags(source)["Model"]
    run("-i", source, "-map_metadata", -1, "-quality", 40, "bare.heic")
    assert "Model" not in tags("bare.heic") and Path("bare.heic").stat().st_size < Path("out.heic").stat().st_size / 2


def test_a_heic_needs_a_pair():
    assert "dibr=views=2" in refusal("mvdsrc=s=64x64:views=1", output=("out.heic",))
