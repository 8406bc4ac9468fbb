import random

import pytest

from tests.syntax.shapes import SAMPLES, mutants, parsed, shape
from thermdsl.diagnostics import Source
from thermdsl.syntax.formatter import format_source
from thermdsl.syntax.scanner import scan

UNTIDY = """

# heading\t
material   wool( k=0.04W/m-K , )   ;  node a ;
d=[ 50,100 ]mm # depths
long_name = - 2 ^ 2*x . y [1] # power


series wall(area=1 m2)
{  film(9 W/m²K)

\tparallel{layer(wool,d);layer(wool,3-1/2",share=15%);}
      # inner
   layer(wool,
0 .. 2 m,
  ) }
a→wall->

node b(T=−5 °C)
   ->c
assert a.T ≤ 2 m ^ 2 +/- 1 K,“so”"""

TIDY = """# heading
material wool(k = 0.04 W/m-K); node a
d = [50, 100] mm           # depths
long_name = -2^2 * x.y[1]  # power

series wall(area = 1 m2) {
  film(9 W/m²K)

  parallel { layer(wool, d); layer(wool, 3-1/2", share = 15 %) }
  # inner
  layer(wool,
    0..2 m,
  )
}
a -> wall ->
  node b(T = -5 °C)
  -> c
assert a.T <= 2 m ^ 2 +- 1 K, "so"
"""


def formatted(text):
    return format_source(Source("model.therm", text))


def kept(text):
    return [token.text.rstrip() for token in scan(Source("", text)) if token.type in ("COMMENT", "UNIT", "NUMBER")]


def check_laws(text):
    tidy = formatted(text)
    assert shape(parsed(tidy).statements) == shape(parsed(text).statements), text
    assert kept(tidy) == kept(text), text
    assert formatted(tidy) == tidy, text


def test_layout():
    assert formatted(UNTIDY) == TIDY


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_spacing_and_indentation_make_no_difference(path):
    text = path.read_text(encoding="utf-8")
    chance = random.Random(0)
    loose = "".join(
        token.text if token.text in ('"', "'", "°") else chance.choice([" ", "  ", "\t "]) + token.text
        for token in scan(Source("", text))
    )
    check_laws(text)
    assert formatted(loose) == formatted(text)


@pytest.mark.parametrize("text", ["", "\n\n", ";", "a = 1. .. .5", "a = + -2", "a = 10 ^ 3 W", "k {\n}"])
def test_corners(text):
    check_laws(text)


def test_formatting_is_idempotent_and_keeps_the_meaning():
    sound = [text for text in mutants(2000, seed=2) if not parsed(text).diagnostics]
    assert len(sound) > 100
    for text in sound:
        check_laws(text)
