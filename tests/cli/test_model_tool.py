"""ff3d-model, against a server on the loopback address."""

import hashlib
import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from tools import BIN, noise

CONTENT = noise(700_000).tobytes()
PLACE = "/maker/tiny/resolve/abc/onnx/model.onnx"
ENTRY = {"name": "tiny", "repository": "maker/tiny", "revision": "abc", "file": "onnx/model.onnx", "size": len(CONTENT),
         "sha256": hashlib.sha256(CONTENT).hexdigest(), "licence": "MIT"}


class Hub(BaseHTTPRequestHandler):
    """Redirects to the file, as Hugging Face does, and breaks off after `server.most` bytes."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers["Range"]))
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and self.server.resumes else 0
        self.send_response(302 if self.path.endswith(PLACE) else 404 if not self.path.endswith("/stored") else 206 if start else 200)
        self.send_header("Location", "/stored")
        self.send_header("Content-Length", str(len(CONTENT) - start if self.path.endswith("/stored") else 0))
        self.end_headers()
        if self.path.endswith("/stored"):
            self.wfile.write(self.server.content[start:start + self.server.most])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub():
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.requests, server.content, server.most, server.resumes, server.url = [], CONTENT, len(CONTENT), True, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        Path("models.json").write_text(json.dumps([ENTRY]), encoding="utf-8-sig")
        yield server
        server.shutdown()


def tool(hub, *words, status=0, **variables):
    plain = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    result = subprocess.run([BIN / "ff3d-model", "--catalogue", "models.json", *words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            env={**plain, "FF3D_MODELS": "my models", "HF_ENDPOINT": hub.url, **variables}, timeout=60)
    assert result.returncode == status and "Traceback" not in result.stdout, result.stdout
    return result.stdout


def test_download_list_and_check(hub):
    assert "missing" in tool(hub, "check", "tiny", status=1)
    said = tool(hub, "download", "tiny")
    assert "MIT" in said and "100%" in said and Path("my models/tiny.onnx").read_bytes() == CONTENT
    assert "already" in tool(hub, "download", "tiny") and len(hub.requests) == 2
    assert "intact" in tool(hub, "check", "tiny") and "intact" in tool(hub, "list")
    Path("my models/tiny.onnx").write_bytes(CONTENT[:-1])
    assert "damaged" in tool(hub, "check", "tiny", status=1)
    tool(hub, "download", "tiny")
    assert Path("my models/tiny.onnx").read_bytes() == CONTENT


@pytest.mark.parametrize("resumes", [True, False])
def test_a_broken_download_goes_on(hub, resumes):
    hub.most = 100_000
    assert "resume" in tool(hub, "download", "tiny", status=1) and not Path("my models/tiny.onnx").exists()
    hub.most, hub.resumes = len(CONTENT), resumes
    tool(hub, "download", "tiny")
    assert hub.requests[-1] == ("/stored", "bytes=400000-") and Path("my models/tiny.onnx").read_bytes() == CONTENT


def test_wrong_bytes_are_not_kept(hub):
    hub.content = CONTENT[::-1]
    assert "SHA-256" in tool(hub, "download", "tiny", status=1) and not os.listdir("my models")


def test_a_proxy(hub):
    tool(hub, "download", "tiny", HF_ENDPOINT=f"{hub.url}/mirror/", http_proxy=hub.url)
    # Only a proxy is asked for a whole address.
    assert hub.requests[0][0] == f"{hub.url}/mirror{PLACE}"


def test_the_default_is_asked_of_its_publisher(hub):
    assert "404" in tool(hub, "download", status=1)
    assert hub.requests == [("/onnx-community/depth-anything-v2-small/resolve/4472b7362082ad9968fee890ca0f1e5aca36b93d/onnx/model.onnx", None)]


def test_wrong_names_and_catalogues(hub):
    assert "there are depth-anything-v2-small, tiny" in tool(hub, "download", "huge", status=2)
    for text in ("[{", "[{}]", "3", json.dumps([{**ENTRY, "name": "../up"}])):
        Path("models.json").write_text(text)
        assert "not a list of models" in tool(hub, "list", status=1)
