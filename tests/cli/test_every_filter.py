"""Every video filter of the build between two stages, bare and inside mvdapply: each is right, warned about or refused."""

import re
from pathlib import Path

import numpy as np
import pytest
from tools import run

OWN = "cgh depthest depthfuse depthrefine dibr holorecon lenticular mvdapply mvdextract mvdmerge mvdoverlay mvdrectify rayprefilter".split()
# These need a device, a network's weights or a second output.
UNTRIED = "hwdownload hwmap hwupload nnedi derain sr dnn_processing dnn_detect dnn_classify feedback scale2ref segment".split()
# For those that would otherwise fail or do nothing.
OPTIONS = {
    "ass": "s.ass", "subtitles": "s.ass", "crop": "100:60:8:4", "pad": "200:120:30:20", "scale": "96:64", "zscale": "96:64", "rotate": "PI",
    "delogo": "90:50:20:20",
    "drawtext": "text=A", "drawbox": "90:50:20:20", "format": "yuv444p", "noformat": "yuv420p", "extractplanes": "y", "zoompan": "z=1.25:d=1:s=128x80",
    "geq": "lum=lum(X\\,Y)/2", "colormatrix": "bt601:bt709", "colorspace": "bt709:iall=bt601-6-625", "eq": "1.2", "hue": "30", "fieldhint": "hints.txt",
    "find_rect": "o.pgm", "cover_rect": "mode=blur", "removelogo": "o.pgm", "fsync": "map.txt", "sendcmd": "c=0 none x 1", "metadata": "print",
    "sidedata": "delete:type=DISPLAYMATRIX", "pp7": "2", "paletteuse": "dither=none", "pixelize": "4:4",
    "haldclut": "shortest=1", "xcorrelate": "shortest=1",
    "split": "1", "xfade": "duration=0.1:offset=0.1", "streamselect": "map=0", "mergeplanes": "0x001112:yuv420p",
    "tpad": "1", "noise": "alls=9", "curves": "vintage", "scroll": "0.1", "shear": "0.2", "perspective": "20:10", "lenscorrection": "k1=0.3",
    "lut3d": "id.cube", "loop": "1:2", "framestep": "2", "fade": "in:0:3", "untile": "2x1", "tile": "2x1", "chromashift": "2", "rgbashift": "1",
}
INPUTS = {"threshold": 4, "xmedian": 3, "limitdiff": 2, "guided": 1, "bm3d": 1, "fieldmatch": 1, "decimate": 1, "scale": 1, "signature": 1}
# These take inputs of special kinds.
BEFORE = {"alphaextract": "format=yuva420p", "haldclut": "null[a];haldclutsrc=4[b];[a][b]", "paletteuse": "null[a];testsrc2=s=16x16:d=0.04[b];[a][b]",
          "pixscope": "scale=640:480", "xcorrelate": "null[a];testsrc2=s=16x16[b];[a][b]"}
# These work in formats that views do not have, so the way there and back rounds. fftdnoiz rounds
# differently when it works in place.
ROUNDED = "colormap exposure fftdnoiz fieldorder multiply tonemap".split()
FRAMES = 6


def video_filters():
    listed = re.findall(r"^ [T.][S.][C.]? (\w+) +([VN]+)->([VN]) ", run("-filters").stdout.decode(), re.M)
    sound = re.compile(r"a(interleave|streamselect|merge|mix|fir|nlm[sf]|rls|p)|join|headphone|ladspa|lv2|spectrumsynth")
    return {name: INPUTS.get(name, 2 if pads == "N" else len(pads)) for name, pads, _ in listed if name not in OWN + UNTRIED and not sound.fullmatch(name)}


FILTERS = video_filters()
# With an empty list, pytest would skip the test and call that success.
assert {"crop", "overlay"} <= FILTERS.keys()


@pytest.fixture(scope="module")
def material(tmp_path_factory):
    """Two pairs that differ only in a patch, whose depth is nearer."""
    folder = tmp_path_factory.mktemp("material")
    ground = f"testsrc2=s=136x80:d={FRAMES / 25},eq=0.5,noise=alls=6:allf=t"
    for name, patch in (("patched", "white"), ("bare", "white@0")):
        eyes = "".join(f"{ground},crop=128:80:{2 * view}:0,drawbox={24 - 6 * view}:16:12:12:{patch}:fill[v{view}];"
                       f"color=black:s=128x80,drawbox={24 - 6 * view}:16:12:12:white:fill,format=gray[d{view}];" for view in (0, 1))
        run("-lavfi", f"{eyes}[v0][d0][v1][d1]mvdmerge=in=vdvd:dmin=2:dmax=6", "-lossless", 1, folder / f"{name}.mvd")
    (folder / "s.srt").write_text("1\n00:00:00,000 --> 00:00:09,000\nA\n")
    run("-i", folder / "s.srt", folder / "s.ass")
    run("-lavfi", "color=s=128x80,drawbox=90:50:20:20:white:fill,format=gray", "-frames:v", 1, "-update", 1, folder / "o.pgm")
    (folder / "hints.txt").write_text("".join(f"{n},{n}\n" for n in range(20)))
    (folder / "map.txt").write_text("".join(f"{n} {n} 1/25\n" for n in range(FRAMES)))
    (folder / "id.cube").write_text("LUT_3D_SIZE 2\n" + "".join(f"{n & 1} {n >> 1 & 1} {n >> 2}\n" for n in range(8)))
    return folder


def outcome(source, graph, *endings):
    """The log, and for each ending its frames; None if the run failed."""
    labels = "".join(f"[e{n}]" for n in range(len(endings)))
    chains = "".join(f";[e{n}]{ending}[o{n}]" for n, ending in enumerate(endings))
    raw = ("-frames:v", FRAMES, "-fps_mode", "passthrough", "-f", "rawvideo")
    outputs = [word for n in range(len(endings)) for word in ("-map", f"[o{n}]", *raw, f"{n}.raw")]
    result = run("-filter_complex_threads", 1, "-i", source, "-lavfi", f"{graph},split={len(endings)}{labels}{chains}", *outputs, check=False)
    return result.log, None if result.returncode else [np.fromfile(f"{n}.raw", np.uint8).astype(float) for n in range(len(endings))]


def centre(weights):
    rows, columns = np.indices(weights.shape)
    return np.array([np.average(columns, weights=weights), np.average(rows, weights=weights)])


FULL = "scale=out_range=tv,format=yuv444p"
GREY = "scale=128:80:flags=area,format=gray"


@pytest.mark.parametrize("name", FILTERS)
def test_nothing_goes_wrong_in_silence(name, material):
    for file in material.iterdir():
        Path(file.name).symlink_to(file)
    before = BEFORE.get(name, f"split={FILTERS[name]}" if FILTERS[name] > 1 else "null")
    stock = before + "," * (not before.endswith("]")) + name + (f"={OPTIONS[name]}" if name in OPTIONS else "")
    alone = [outcome("patched.mvd", f"mvdextract=view={view},{stock}", FULL, GREY)[1] for view in (0, 1)]
    assert alone[0], "the stock filter fails by itself; give it OPTIONS"
    views = [f"mvdextract=view={view},{FULL}" for view in (0, 1)]

    log, bare = outcome("patched.mvd", stock, *views)
    if not bare or "mvdapply" in log:
        assert "mvdapply" in log
    elif name != "thumbnail":  # It picks a frame by the base view, and that frame's other view comes along.
        # Another scaler than ff3d's leaves the noise a little different.
        assert bare[1].shape == alone[1][0].shape and np.abs(bare[1] - alone[1][0]).sum() <= (3 if "scale" in name else 1) * bare[1].size

    log, inside = outcome("patched.mvd", f"mvdapply='{stock}'", *views, f"mvdextract=view=0:part=depth,{GREY}")
    if not inside or "[Parsed_mvdapply" in log:
        assert re.search(rf"mvdapply.*\] ({name}\b|these views lie side by side)", log)
        return
    order = [1, 0] if name in ("hflip", "rotate") else [0, 1]
    if name == "random" or inside[0].size == 0:
        return
    assert all(np.abs(inside[view] - alone[order[view]][0]).max() <= 2 * (name in ROUNDED) for view in (0, 1))
    # Where the patch shows, the depth is near.
    without = outcome("bare.mvd", f"mvdextract=view={order[0]},{stock}", GREY)[1][0]
    patch, near = (frames.reshape(-1, 80, 128)[-1] for frames in (np.abs(alone[order[0]][1][-10240:] - without[-10240:]), inside[2]))
    if patch.max() > 20:
        assert np.abs(centre(patch * (patch > patch.max() / 2)) - centre(near > 192)).max() < 4
