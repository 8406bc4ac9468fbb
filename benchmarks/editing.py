"""How soon diagnostics follow an edit of a 200-line model, against a cold `thermdsl run` of the same model."""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from harness import THERMDSL, print_ratio, time_in_turn

EDITS = 30
WALL = """material wool{n}(k = 0.035 W/mK)
series wall{n}(area = 12 m²) {{
  film(0.13 m²K/W)
  layer(0.25 W/mK, 12.5 mm)
  parallel frame {{ layer(0.13 W/mK, 140 mm, share = 15 %); layer(wool{n}, 140 mm) }}
  layer(0.77 W/mK, 102 mm)
  film(0.04 m²K/W)
}}
node inside{n}(T = 20 °C) -> wall{n} -> node outside{n}(T = -5 °C)
print wall{n}.U, wall{n}.Q
"""
MODEL = "".join(WALL.format(n=n) for n in range(20))


def send(server, method, params, **more):
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
    server.stdin.flush()


def diagnostics_of(server, version):
    while True:
        headers = dict(line.split(b":") for line in iter(server.stdout.readline, b"\r\n"))
        params = json.loads(server.stdout.read(int(headers[b"Content-Length"]))).get("params") or {}
        if params.get("version") == version:
            return params["diagnostics"]


def delays(path):
    """Every other edit makes a mistake, which the diagnostics must show. The pauses let solves start."""
    with subprocess.Popen([*THERMDSL, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        send(server, "initialize", {"capabilities": {}}, id=1)
        document = {"uri": path.as_uri(), "languageId": "therm", "version": 0, "text": MODEL}
        send(server, "textDocument/didOpen", {"textDocument": document})
        diagnostics_of(server, 0)
        for version in range(1, EDITS + 1):
            time.sleep(0.25)
            change = {"text": MODEL.replace("102 mm", f"{version} {'kg' if version % 2 else 'mm'}", 1)}
            edited = {"uri": path.as_uri(), "version": version}
            started = time.perf_counter()
            send(server, "textDocument/didChange", {"textDocument": edited, "contentChanges": [change]})
            found = diagnostics_of(server, version)
            yield time.perf_counter() - started
            assert len(found) == version % 2, found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "walls.therm")
        path.write_text(MODEL, encoding="utf-8")
        [cold] = time_in_turn([*THERMDSL, "run", path])
        print_ratio("diagnostics after an edit / a cold run", statistics.median(delays(path)), cold.seconds, 1 / 5)
