import numpy as np
import pytest
from tools import DATA, hashes, inputs, needs_data, noise, parts, picture, psnr, refusal, run, save

MIDDLE = "mvdextract=view=1"
GREY = 10000
COLUMNS = np.arange(400)


def line_scene(step, alone):
    """A white line at column 200 that moves `step` pixels a view: with its whole plane, or before a grey screen."""
    view = np.full((8, 400), GREY, np.uint16)
    view[:, 200] = 65535
    depth = np.full((8, 400), 255, np.uint8) if not alone else (255 * (view > GREY)).astype(np.uint8)
    return f"mvdmerge=dmin={min(step, 0)}:dmax={step}", save("view.png", view), save("depth.png", depth)


def gaussian(sigma):
    curve = np.exp(-0.5 * ((COLUMNS - 200) / sigma) ** 2)
    return (65535 - GREY) * curve / curve.sum()


@pytest.mark.parametrize("method", ["fast", "literal"])
@pytest.mark.parametrize("step, amount, alone", [(step, 1, False) for step in (3, -5, 11, -19, 32, -32)] + [(3, 1, True), (8, 0.5, True), (16, 2, True)])
def test_a_thin_line_becomes_one_gaussian(method, step, amount, alone):
    merge, *sources = line_scene(step, alone)
    row = picture(f"{merge},rayprefilter=views=3:span=2:amount={amount}:method={method},{MIDDLE}", *sources, pix_fmt="gray16le")[4]
    expected = gaussian(0.5 * amount * abs(step))
    assert np.abs(row - GREY - expected).max() < 0.1 * expected.max()


@pytest.mark.parametrize("options", ["method=fast", "method=literal", "linear=1"])
def test_the_screen_plane_stays_sharp_before_a_blurred_background(options):
    view = noise(60, 200, 3)
    depth = np.zeros((60, 200), np.uint8)
    depth[:, 70:130] = 255
    result = picture(f"mvdmerge=dmin=-15:dmax=5,rayprefilter=views=3:span=2:converge=5:{options},{MIDDLE}",
                     save("view.png", view), save("depth.png", depth), pix_fmt="rgb24")
    assert np.array_equal(result[:, 70:130], view[:, 70:130])
    assert result[:, 20:60].std() < view.std() / 2.5


def test_no_amount_is_dibr():
    graphs = [f"mvdsrc=d=0.04,{name}views=6:layout=quilt:converge=auto" for name in ("rayprefilter=amount=0:", "dibr=")]
    assert hashes("-lavfi", graphs[0]) == hashes("-lavfi", graphs[1])


def test_linear_light_keeps_the_brightness_of_stripes():
    sources = save("view.png", np.tile(np.array([0, 255], np.uint8), (8, 100))), "color=white"
    for linear, level in ((0, 127.5), (1, 187.5)):
        result = picture(f"mvdmerge=dmin=0:dmax=9,rayprefilter=views=3:span=2:linear={linear},{MIDDLE}", *sources)
        assert result[4, 50:150].mean() == pytest.approx(level, abs=1)


@pytest.mark.parametrize("scene", [None, pytest.param("Art", marks=needs_data), pytest.param("Reindeer", marks=needs_data)])
def test_fast_is_close_to_literal(scene):
    source, files = ("mvdsrc", []) if scene is None else ("mvdmerge=in=vdvd:dmin=0:dmax=127.5:invalid=0", parts(scene, "view1", "disp1", "view5", "disp5"))
    fast, literal = (picture(f"{source},rayprefilter=converge=auto:layout=quilt:method={method}", *files, pix_fmt="luma") for method in ("fast", "literal"))
    assert psnr(fast, literal) > 38


def test_a_dense_field_needs_no_depth():
    dense = "mvdsrc=s=320x180,dibr=views=33:span=2"
    with_depth, without = (picture(f"{dense}:depth={depth},rayprefilter=views=3:span=16:converge=0.1:layout=sbs") for depth in (1, 0))
    assert psnr(with_depth, without) > 37


def test_sparse_views_name_depthest():
    assert "outside the stored views" in refusal("mvdsrc,dibr=views=9:depth=0,rayprefilter=span=20")
    assert "depthest" in refusal("mvdsrc,dibr=views=3:span=4:depth=0,rayprefilter")


@needs_data
def test_real_light_fields_and_quilts():
    for name in ("shop", "lytro"):
        files = sorted((DATA / "lightfield" / name).iterdir())
        run(*inputs(*files), "-lavfi", f"mvdmerge=in={'v' * len(files)},rayprefilter=views=4:size=320x200", "-f", "null", "-")
    assert picture("mvdmerge=quilt=4x8,rayprefilter=size=200x100:layout=quilt", DATA / "quilts/example_4x8.png").shape == (200, 800)
    assert "depthest" in refusal("mvdmerge=in=vvvvv,rayprefilter", *parts("Art", *(f"view{n}" for n in range(1, 6))))


@pytest.mark.parametrize("source", ["s=333x190", "s=65x37,format=gbrap16le", "s=2x2"])
def test_threads_and_instruction_sets_agree(source):
    command = ["-lavfi", f"mvdsrc=d=0.04:{source},rayprefilter=views=3:span=9:layout=tb"]
    expected = hashes("-filter_complex_threads", 1, *command)
    for options in (["-filter_complex_threads", 5], ["-cpuflags", "0"], ["-cpuflags", "-avx512"]):
        assert hashes(*options, *command) == expected
