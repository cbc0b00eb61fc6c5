"""ff3d-batch on folders, on long clips, and over ssh."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from tools import BIN, hashes, probe, run

NAMES = ["plain.mpo", "with space.MPO", "it's \"quoted\".mpo", "100%d.mpo", "$(touch hacked).mpo", "http:x.mpo", "-dash.mpo", "a/{}/*?[b].mpo",
         "two\nlines é.mpo"]
SHRINK = ("--suffix", "jpg", "--", "-c:v", "jpeg3d")


def batch(*arguments, status=0):
    result = subprocess.run([BIN / "ff3d-batch", *map(str, arguments)], capture_output=True, text=True, timeout=600)
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout + result.stderr


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def archive():
    run("-lavfi", "mvdsrc=s=96x64", "-frames:v", 1, "one.mpo")
    run("-i", "one.mpo", "-c:v", "jpeg3d", "expected.jpg")
    for name in NAMES:
        Path("in %d", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy("one.mpo", Path("in %d", name))
    return {str(Path(name).with_suffix(".jpg")): Path("expected.jpg").read_bytes() for name in NAMES}


def test_a_recipe_that_drops_the_3d_is_warned_of(archive):
    assert batch("--suffix", "jpg", "one.mpo", "flat", "--").count("only the base view") == 1


def test_names_stay_names(archive):
    before = contents("in %d")
    assert f"[{len(NAMES)}/{len(NAMES)}]" in batch("in %d", "out $x %03d", *SHRINK)
    assert contents("out $x %03d") == archive and contents("in %d") == before and not Path("hacked").exists()


def test_failures_are_listed_and_the_rest_is_not_done_again(archive):
    Path("in %d/broken.mpo").write_text("no picture")
    shutil.copy("one.mpo", "in %d/plain.jps")
    Path("in %d/notes.txt").touch()
    log = batch("--match", "*.mpo", "--match", "*.jps", "in %d", "out", *SHRINK, status=1)
    listed = Path("out/ff3d-batch-failed.txt").read_text()
    assert "2 failed" in log and "broken.mpo" in listed and "same name" in listed and "notes" not in listed and not Path("out/broken.jpg").exists()
    shutil.copy("one.mpo", "in %d/broken.mpo")
    assert "1 are still to do" in batch("--match", "*.mpo", "in %d", "out", *SHRINK)
    assert contents("out") == {**archive, "broken.jpg": archive["plain.jpg"]}


def test_sources_are_never_replaced(archive):
    assert "must not be or hold" in batch("in %d", "in %d", status=2)
    assert "would replace it" in batch("one.mpo", ".", status=1)


@pytest.mark.parametrize("source, suffix, recipe", [
    ("clip.mvd", "mkv", ["-vf", "depthest,depthrefine=temporal=1,dibr=pos=0.5+sin(t)/2+n/200:converge=auto", "-c:v", "ffv1", "-c:a", "flac"]),
    ("clip.mp4", "mp4", ["-lavfi", "[0:v]mvdmerge=in=vv:packed=h,depthest,dibr=pos=t/9", "-qp", 0, "-c:a", "alac"]),
    ("clip.mvd", "mvd", ["-vf", "depthrefine=temporal=1", "-lossless", 1])])
def test_ranges_give_the_frames_and_the_sound_of_the_whole(source, suffix, recipe):
    packing = ",mvdextract=layout=sbs" * source.endswith(".mp4")
    run("-lavfi", f"mvdsrc=s=128x72:r=30000/1001:d=7:noise=3,format=yuv420p{packing}", "-f", "lavfi", "-i", "sine=d=7", "-g", 40, source)
    run("-i", source, *recipe, f"whole.{suffix}")
    assert "frames 150 to 199" in batch("--split", 50, "--suffix", suffix, source, "out", "--", *recipe)
    depth = ["-vf", "mvdextract=layout=rgbd"] * (suffix == "mvd")
    for part in (["-an", *depth], ["-vn", "-af", "asetnsamples=99999"]):
        assert hashes("-i", f"out/clip.{suffix}", *part) == hashes("-i", f"whole.{suffix}", *part)
    for stream in "va":
        ranged, whole = ([float(frame["pts_time"]) for frame in probe(Path(name), "-show_frames", "-select_streams", stream)["frames"]]
                         for name in (f"out/clip.{suffix}", f"whole.{suffix}"))
        assert ranged == pytest.approx(whole, abs=0.0021)


def test_ranges_of_an_mvd_get_one_mode():
    """On its own, the short last range would share its views in another way."""
    run("-lavfi", "mvdsrc=s=96x54:d=1.28", "clip.mvd")
    batch("--split", 30, "clip.mvd", "out", "--", "-vf", "rayprefilter=views=6")
    assert len(hashes("-i", "out/clip.mvd", "-vf", "mvdextract=view=5")) == 32
    assert "only at keyframes" in batch("--split", 30, "clip.mvd", "copied", "--", "-c", "copy", status=2)


def test_terminating_a_run_ends_its_workers():
    run("-lavfi", "mvdsrc=s=96x54:d=200:r=1", "-preset", "ultrafast", "clip.mvd")
    arguments = ["--suffix", "nut", "clip.mvd", "out", "--", "-vf", "realtime", "-flush_packets", "1"]
    with subprocess.Popen([BIN / "ff3d-batch", *arguments], stdout=subprocess.DEVNULL) as process:
        while not (started := list(Path("out").glob("*/unfinished-*"))) and process.poll() is None:
            time.sleep(0.1)
        process.terminate()
        assert process.wait(60) == 1
    deadline = time.monotonic() + 60
    while any(started[0].name.encode() in read_or_empty(path) for path in Path("/proc").glob("[0-9]*/cmdline")):
        assert time.monotonic() < deadline, "ffmpeg goes on with its 200 seconds"
        time.sleep(0.1)


def read_or_empty(path):
    try:
        return path.read_bytes()
    except OSError:
        return b""


def test_a_killed_run_resumes():
    run("-lavfi", "mvdsrc=s=320x180:d=4", "-preset", "ultrafast", "clip.mvd")
    arguments = ["--split", "10", "--overlap", "0", "--jobs", "1", "--suffix", "mkv", "clip.mvd", "out", "--", "-vf", "dibr=pos=t,realtime", "-c:v", "ffv1"]
    with subprocess.Popen([BIN / "ff3d-batch", *arguments], stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert any(line.startswith("[2/10]") for line in process.stdout)
        assert "another run" in batch(*arguments, status=1)
        os.killpg(process.pid, signal.SIGKILL)
    assert [path.name for path in Path("out").iterdir()] == [".ff3d-batch"]
    assert "frames 0 to 9" not in batch(*arguments)
    assert hashes("-i", "out/clip.mkv") == hashes("-i", "clip.mvd", "-vf", "dibr=pos=t")


@pytest.fixture
def login():
    """An sshd of our own on loopback. Its package is only unpacked, so that no service is installed."""
    here, server = Path.cwd(), shutil.which("sshd", path="/usr/sbin")
    if not server:
        if not shutil.which("apt-get") or subprocess.run("apt-get download openssh-server && dpkg -x openssh-server*.deb server", shell=True).returncode:
            pytest.skip("there is no sshd")
        server = here / "server/usr/sbin/sshd"
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    Path("passwd").write_text(f"{getpass.getuser()}:x:{os.getuid()}:{os.getgid()}::{here}:/bin/bash\nsshd:x:65534:65534::/:/bin/false\n")
    if os.getuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    Path("config").write_text(f"ListenAddress 127.0.0.1:{port}\nHostKey {here}/host\nAuthorizedKeysFile {here}/user.pub\nStrictModes no\nPidFile none\n"
                              "PasswordAuthentication no\nKbdInteractiveAuthentication no\n")
    users = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_PASSWD": f"{here}/passwd", "NSS_WRAPPER_GROUP": "/etc/group"}
    with subprocess.Popen([server, "-D", "-f", "config", "-E", here / "sshd.log"], env={**os.environ, **users}) as process:
        while process.poll() is None and not (Path("sshd.log").exists() and "listening" in Path("sshd.log").read_text()):
            time.sleep(0.05)
        yield f"2/ssh -p {port} -i {here}/user -o UserKnownHostsFile={here}/known -o StrictHostKeyChecking=no -o BatchMode=yes 127.0.0.1\n"
        process.terminate()


def test_other_machines(archive, login):
    Path("machines").write_text(login)
    batch("--sshloginfile", "machines", "in %d", "out", *SHRINK)
    assert contents("out") == archive and Path("sshd.log").read_text().count("Accepted publickey") >= len(NAMES)


def test_a_dead_machines_jobs_move_to_the_others(archive):
    """The dead machine's ssh command fails as ssh does, without a connection."""
    Path("dead").write_text("#!/bin/sh\nexit 255\n")
    Path("dead").chmod(0o755)
    Path("machines").write_text(f"4/{Path.cwd()}/dead nowhere\n1/:\n")
    batch("--sshloginfile", "machines", "in %d", "out", *SHRINK)
    assert contents("out") == archive


def test_the_users_settings_for_parallel_do_not_matter(archive, monkeypatch):
    monkeypatch.setenv("PARALLEL", "--tag")
    os.utime("one.mpo", (1e9, 1e9))
    batch("--keep-dates", "one.mpo", "out", *SHRINK)
    assert Path("out/one.jpg").stat().st_mtime == 1e9


@pytest.mark.parametrize("suffix, kinds", [("mkv", ["video", "subtitle", "attachment"]), ("mvd", ["video", "subtitle", "attachment"]),
                                           ("mp4", ["video", "subtitle", "data"])])
def test_ranges_keep_all_that_is_beside_the_video(suffix, kinds):
    Path("film.srt").write_text("1\n00:00:01,000 --> 00:00:01,500\nHello\n")
    Path("chapters").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=15\ntitle=One\n")
    run("-i", "film.srt", "-i", "chapters", "-lavfi", "mvdsrc=s=96x54:d=2", "-map", 0,
        "-attach", "film.srt", "-metadata:s:t", "mimetype=text/plain", "clip.mvd")
    recipe = ["-metadata", "artist=Someone", *["-vf", "dibr"] * (suffix != "mvd"), *["-movflags", "+faststart"] * (suffix == "mp4")]
    batch("--split", 20, "--suffix", suffix, "clip.mvd", "out", "--", *recipe)
    result = Path(f"out/clip.{suffix}")
    found = probe(result, "-show_streams", "-show_format", "-show_chapters")
    assert [stream["codec_type"] for stream in found["streams"]] == kinds and found["chapters"][0]["tags"]["title"] == "One"
    assert {key.lower(): value for key, value in found["format"]["tags"].items()}["artist"] == "Someone"
    assert b"00:00:01,000 --> 00:00:01,500" in run("-i", result, "-map", "0:s", "-f", "srt", "-").stdout
    assert suffix != "mp4" or result.read_bytes().index(b"moov") < result.read_bytes().index(b"mdat")


@pytest.mark.parametrize("name, options", [("a.mvd", []), ("a.mkv", []), ("a.mp4", ["-movflags", "faststart"]), ("a.mpo", ["-frames:v", 1])])
def test_a_source_that_is_cut_short_is_listed_once(name, options):
    run("-lavfi", "mvdsrc=s=160x90:d=2:noise=9", "-g", 5, *options, name)
    os.truncate(name, Path(name).stat().st_size * 3 // 4)
    assert batch("--suffix", "nut", name, "out", "--", status=1).count("the source is damaged") == 1
    assert name in Path("out/ff3d-batch-failed.txt").read_text() and not Path("out/a.nut").exists() and hashes("-i", "out/a.damaged.nut")
