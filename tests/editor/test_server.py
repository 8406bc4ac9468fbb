"""Drives the real server process."""

import asyncio
import re
import sys

import pytest
import pytest_lsp
from lsprotocol import types as lsp

from thermdsl.editor.snapshot import Buffer, Snapshot

pytestmark = pytest.mark.asyncio(loop_scope="module")

WALL = """material brick(k = 0.5 W/mK)
# How thick the bricks are.
depth = 4 in
series wall(area = 2 m²) {
  film(10 W/m²K)
  layer core(brick, 200 mm)
}
node inside(T = 20 °C) -> wall -> node outside(T = 0 °C)
"""
EVERYTHING = lsp.Range(lsp.Position(0, 0), lsp.Position(10_000, 0))


@pytest_lsp.fixture(
    scope="module",
    loop_scope="module",
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "thermdsl", "lsp"]),
)
async def client(lsp_client: pytest_lsp.LanguageClient):
    lsp_client.feature(lsp.WORKSPACE_INLAY_HINT_REFRESH)(lambda params: None)
    await lsp_client.initialize_session(lsp.InitializeParams(pytest_lsp.client_capabilities("visual-studio-code")))
    yield
    await lsp_client.shutdown_session()


class Tab:
    """A file open in the editor. A `‸` in its text is the cursor."""

    def __init__(self, client, path, text):
        self.client, self.uri, self.version = client, path.as_uri(), 0
        self.id = lsp.TextDocumentIdentifier(self.uri)
        self._take(text)
        client.text_document_did_open(
            lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(self.uri, "therm", 0, self.text))
        )

    def _take(self, text):
        lines = text.partition("‸")[0].split("\n")
        self.text = text.replace("‸", "")
        self.cursor = lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)

    def type(self, text):
        self._take(text)
        self.version += 1
        change = lsp.TextDocumentContentChangeWholeDocument(self.text)
        document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def close(self):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.id))

    async def hints(self):
        asked = self.client.text_document_inlay_hint_async(lsp.InlayHintParams(self.id, EVERYTHING))
        return await asyncio.wait_for(asked, 100)

    async def diagnostics(self):
        await self.hints()
        return list(self.client.diagnostics[self.uri])

    async def completions(self):
        return await self.client.text_document_completion_async(lsp.CompletionParams(self.id, self.cursor))

    async def hover(self):
        found = await self.client.text_document_hover_async(lsp.HoverParams(self.id, self.cursor))
        return found.contents.value if found else ""

    async def definition(self):
        return await self.client.text_document_definition_async(lsp.DefinitionParams(self.id, self.cursor))

    def after(self, edit):
        lines = [line.encode("utf-16-le") for line in self.text.split("\n")]
        start, end = edit.range.start, edit.range.end
        before = [*lines[: start.line], lines[start.line][: 2 * start.character]]
        after = [lines[end.line][2 * end.character :], *lines[end.line + 1 :]]
        return edit.new_text.join("\n".join(line.decode("utf-16-le") for line in part) for part in (before, after))


@pytest.fixture
def open_tab(client, tmp_path):
    tabs = []

    def open_one(text, name="außen wand.therm"):
        tabs.append(Tab(client, tmp_path / name, text))
        return tabs[-1]

    yield open_one
    for tab in tabs:
        tab.close()


async def test_diagnostics_and_their_fix_count_utf16(client, open_tab):
    tab = open_tab('x = 1\r\nprint "🔥🔥"; layer a(‸0,035 W/mK, 1 m); print a.U')
    [diagnostic] = await tab.diagnostics()
    assert (diagnostic.code, diagnostic.range.start) == ("number-format", tab.cursor)
    asked = lsp.CodeActionParams(tab.id, diagnostic.range, lsp.CodeActionContext([diagnostic]))
    [action] = await client.text_document_code_action_async(asked)
    mended = tab.after(action.edit.changes[tab.uri][0])
    assert mended == tab.text.replace("0,035", "0.035")
    tab.type(mended)
    assert await tab.diagnostics() == []


async def test_results_are_inlay_hints(open_tab):
    tab = open_tab(WALL + "print wall.Q, wall.U as W/m²K‸\nfor i in 1..5 { print i * 1 m }\nprint wall")
    hints = await tab.hints()
    assert [hint.label for hint in hints[:3]] == ["= 80 W", "= 2 W/(m²·K)", "= 1 m, 2 m, 3 m, …"]
    assert hints[1].position == tab.cursor
    assert hints[3].label.startswith("= table") and "core" in hints[3].tooltip.value


async def test_solving_finds_floating_nodes_and_failed_assertions(open_tab):
    tab = open_tab("node a(heat = 1 W) -> resistance(1 K/W) -> node b\nprint a.T, b.T")
    assert [one.code for one in await tab.diagnostics()] == ["floating"]
    tab.type(WALL + 'assert wall.Q < 1 W, "too leaky"')
    [diagnostic] = await tab.diagnostics()
    assert "too leaky" in diagnostic.message and "80 W" in diagnostic.message


@pytest.mark.parametrize(
    ("typed", "offered", "absent"),
    [
        ("la‸", {"layer", "print", "wall"}, {"region", "sqrt"}),
        ("grid g(x = 0..1 m, y = 0..1 m) {\n  re‸\n}", {"region"}, {"series"}),
        ("inside -> ‸", {"resistance", "outside"}, {"print"}),
        ("layer l(brick, ‸", {"thickness", "area", "depth", "sqrt"}, {"material", "k"}),
        ("layer l(\n  area = 1 m²,\n  ‸\n)", {"thickness"}, {"area"}),
        ("wall copy(‸)", {"area"}, {"thickness"}),
        ("print wall.‸", {"U", "Q", "core"}, {"wall", "dew_point"}),
        ("print 2 * wall.core.d‸", {"dT"}, {"core"}),
        ("for i in 1..2 { node n[i] }\nfor i in 1..2 { print n[i].‸ }", {"T", "dew_point"}, {"U"}),
        ("define d(first) {\n  x = fi‸\n}", {"first", "depth"}, {"print"}),
        ("x = std.‸", {"sigma"}, {"wall"}),
        ("material m(k = 0.04 ‸", {"W/(m·K)"}, {"mm", "W/(m²·K)"}),
        ("layer l(brick, 5 m‸)", {"mm", "in"}, {"W"}),
        ("film f(9 W/‸)", {"W/(m²·K)", "m²·K/W"}, {"W"}),
        ("print depth, wall.Q as ‸", {"kW", "Btu/h"}, {"mm"}),
        ("assert wall.U < 0.3 ‸", {"W/(m²·K)"}, {"mm"}),
        ("# wall.‸", set(), {"U"}),
    ],
)
async def test_completion(open_tab, typed, offered, absent):
    labels = {item.label for item in await open_tab(WALL + typed).completions()}
    assert offered <= labels and not absent & labels


async def test_a_completed_unit_replaces_what_was_typed(open_tab):
    tab = open_tab("film f(9 W/m‸)")
    assert tab.after((await tab.completions())[0].text_edit) == "film f(9 W/(m²·K))"


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("lay‸er l(brick, 1 m)", "layer(material, thickness"),
        ("layer l(brick, thick‸ness = 1 m)", "a length"),
        ("x = 1 Btu/hr-‸ft2-F", "1 Btu/(h·ft²·°F) = 5.67826 W/(m²·K)"),
        ("x = -4‸0 F", "-40 °F = -40 °C"),
        ("x = 8'-‸6\"", "8.5 ft = 2.5908 m"),
        ("x = dep‸th", "4 in = 0.1016 m"),
        ("x = dep‸th", "How thick the bricks are."),
        ("print wall.co‸re.R", "layer core(brick, 200 mm)"),
        ("print wall.‸U", "```therm\nU\n```"),
        ("x = sq‸rt(2)", "sqrt("),
    ],
)
async def test_hover(open_tab, typed, said):
    assert said in await open_tab(WALL + typed).hover()


async def test_a_parameter_hides_a_value_of_its_name(open_tab):
    tab = open_tab(WALL + "define d(depth) {\n  layer(brick, dep‸th)\n}")
    assert "4 in" not in await tab.hover()
    assert (await tab.definition()).range.start == lsp.Position(8, 9)


async def test_signature_help(client, open_tab):
    tab = open_tab(WALL + "layer l(brick, ‸")
    found = await client.text_document_signature_help_async(lsp.SignatureHelpParams(tab.id, tab.cursor))
    start, end = found.signatures[0].parameters[found.active_parameter].label
    assert found.signatures[0].label[start:end] == "thickness"


@pytest.mark.parametrize(
    ("typed", "line", "column"),
    [
        ('import "site.therm"\nprint wall.co‸re.R', 5, 8),
        ('import "site.therm" as site\nx = site.dep‸th', 2, 0),
        ('import "site.therm" as site\nsite.sl‸ab floor', 8, 7),
        ('import "si‸te.therm"', 0, 0),
    ],
)
async def test_definition_across_imports(open_tab, tmp_path, typed, line, column):
    (tmp_path / "site.therm").write_text(WALL + "define slab { layer(brick, 1 m) }", encoding="utf-8")
    found = await open_tab(typed).definition()
    assert (found.uri, found.range.start) == ((tmp_path / "site.therm").as_uri(), lsp.Position(line, column))


async def test_an_unsaved_import_counts_and_its_mistake_shows_at_the_import(open_tab):
    site = open_tab("d = 1 m", "site.therm")
    main = open_tab('x = 1\nimport ‸"site.therm"\nprint d')
    assert [hint.label for hint in await main.hints()] == ["= 1 m"]
    site.type("d = 2 m")
    assert [hint.label for hint in await main.hints()] == ["= 2 m"]
    site.type("d = 2 m +")
    [diagnostic] = await main.diagnostics()
    assert diagnostic.range.start == main.cursor and diagnostic.related_information[0].location.uri == site.uri


async def test_outline_and_formatting(client, open_tab):
    tab = open_tab(WALL.replace(" = ", "="))
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(tab.id))
    assert [symbol.name for symbol in symbols] == ["brick", "depth", "wall", "inside", "outside"]
    assert [child.name for child in symbols[2].children] == ["core"]
    asked = lsp.DocumentFormattingParams(tab.id, lsp.FormattingOptions(2, True))
    [edit] = await client.text_document_formatting_async(asked)
    assert tab.after(edit) == WALL
    tab.type("a=(")
    assert not await client.text_document_formatting_async(asked)


async def test_half_typed_text_never_fails_a_request(open_tab):
    text = WALL + 'for i in [1, 2] { print std.sigma, wall.T(i * 1 mm) as °F, "🔥" }'
    tab = open_tab("")
    for end in [match.end() for match in re.finditer(r"\W", text)][::2]:
        tab.type(text[:end])
        await asyncio.gather(tab.completions(), tab.hover(), tab.definition())
    tab.type(text)
    assert len(await tab.hints()) == 2


async def test_a_heavy_grid_does_not_hold_up_an_edit(open_tab):
    heavy = "node a(T = 1 °C); node b(T = 0 °C)\ngrid g(x = 0..1 m, y = 0..1 m, z = 0..1 m, cell = 7 mm) {\n"
    tab = open_tab(heavy + "re‸gion(1 W/mK); surface(a, x = 0); surface(b, y = 0, film = 1 W/m²K) }\nprint g.Q(a)")
    solving = asyncio.create_task(tab.hints())
    await asyncio.sleep(0.4)
    assert "region(" in await tab.hover() and not solving.done()
    tab.type("print 1 m + 1 m")
    assert [hint.label for hint in await tab.hints()] == ["= 2 m"]
    assert not await solving


async def test_an_edit_cuts_a_long_compile_short(tmp_path):
    text = "for i in 1..2000 { node n[i] }\nx = 1 m + 1 kg"
    whole, cut = (Snapshot(Buffer((tmp_path / "a.therm").as_uri(), text, 0), [], "utf-16") for _ in range(2))
    cut.abandon()
    assert (len(whole.model.things), len(whole.model.diagnostics)) == (2000, 1)
    assert (len(cut.model.things), len(cut.model.diagnostics)) == (0, 0)
