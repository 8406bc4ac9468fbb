"""The outside programs that the editor tests drive."""

import os

import pytest

from tests.support import ROOT, outside_program

SUPPORT = ROOT / "editor-support"
EXTENSION = SUPPORT / "vscode"


def node_with_packages():
    node = outside_program("node")
    if not (EXTENSION / "node_modules").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("run `npm install` in editor-support/vscode")
    return node


def vim_command(name):
    quietly = ["--headless"] if name == "nvim" else ["-N", "-e", "-s"]
    settings = f"set encoding=utf-8 runtimepath^={SUPPORT / 'vim'}".replace(str(ROOT), str(ROOT).replace(" ", r"\ "))
    start = ["--cmd", settings, "--cmd", "filetype plugin indent on | syntax on"]
    return [outside_program(name), *quietly, "-u", "NONE", "-i", "NONE", "-n", *start]
