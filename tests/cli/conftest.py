import pytest

pytest.register_assert_rewrite("tools")

from tools import DATA, STREET, STREET_PAIR, run  # noqa: E402 (its asserts are rewritten only if it is imported after that)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def street(tmp_path_factory):
    """Twelve frames of the real stereo clip at 480x270, with estimated depth."""
    if not DATA.is_dir():
        pytest.skip("the real test data is absent")
    path = tmp_path_factory.mktemp("street") / "street.mvd"
    run("-i", STREET, "-lavfi", f"{STREET_PAIR},scale=480:270,depthest", "-frames:v", 12, "-an", "-lossless", 1, path)
    return path
