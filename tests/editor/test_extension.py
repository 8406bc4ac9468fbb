"""Builds the VS Code extension and looks inside, since vsce succeeds even with files missing."""

import json
import re
import subprocess
import zipfile

from tests.editor.programs import EXTENSION, node_with_packages
from tests.support import outside_program
from tests.syntax.shapes import parsed
from thermdsl.version import __version__

# Stands in for the editor and its client library, and prints what the extension asks of them.
EDITOR = """
const asked = [], commands = {};
const record = (name) => class { constructor(...all) { asked.push([name, ...all]); } start() {} };
const vscode = {
  ProcessExecution: record("process"), Task: class {}, TaskScope: {}, tasks: { executeTask() {} },
  commands: { registerCommand: (name, run) => (commands[name] = run) },
  window: { activeTextEditor: { document: { fileName: "/models/a b.therm" } } },
  workspace: {
    getConfiguration: () => ({ get: () => "/bin/th" }), getWorkspaceFolder() {}, onDidChangeConfiguration() {},
  },
};
const Module = require("module"), load = Module._load;
Module._load = (name, ...rest) =>
  name === "vscode" ? vscode : name.startsWith("vscode-") ? { LanguageClient: record("client") } : load(name, ...rest);
require("./extension.js").activate({ subscriptions: [] })
  .then(commands["thermdsl.run"])
  .then(() => console.log(JSON.stringify({ asked, commands: Object.keys(commands) })));
"""


def test_the_package_holds_all_that_its_manifest_names(tmp_path):
    node_with_packages()
    package = tmp_path / "thermdsl.vsix"
    command = [outside_program("npm"), "run", "package", "--", "--out", package]
    subprocess.run(command, cwd=EXTENSION, check=True, capture_output=True, timeout=200)
    with zipfile.ZipFile(package) as archive:
        manifest = json.loads(archive.read("extension/package.json"))
        parts = manifest["contributes"]
        named = [parts["languages"][0]["configuration"], parts["grammars"][0]["path"], parts["snippets"][0]["path"]]
        for path in named:
            assert json.loads(archive.read(f"extension/{path[2:]}")) == json.loads((EXTENSION / path).read_bytes())
        bundle = archive.read(f"extension/{manifest['main'][2:]}").decode()
        assert not any("node_modules" in name for name in archive.namelist())
    assert "textDocument/inlayHint" in bundle, "the language client is bundled"
    assert manifest["version"] == __version__


def test_it_starts_the_server_and_runs_the_model():
    output = subprocess.check_output([outside_program("node"), "-e", EDITOR], cwd=EXTENSION, timeout=60)
    (client, process), commands = json.loads(output).values()
    assert client[3] == {"command": "/bin/th", "args": ["lsp"]}
    assert process[1:3] == ["/bin/th", ["run", "/models/a b.therm"]]
    manifest = json.loads((EXTENSION / "package.json").read_bytes())
    assert commands == [command["command"] for command in manifest["contributes"]["commands"]]


def test_snippets_parse():
    for snippet in json.loads((EXTENSION / "snippets.json").read_bytes()).values():
        body = snippet["body"] if isinstance(snippet["body"], str) else "\n".join(snippet["body"])
        assert parsed(re.sub(r"\$\{\d:(.*?)\}|\$0", lambda stop: stop[1] or "", body)).diagnostics == ()
