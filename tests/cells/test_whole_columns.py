"""Where a whole column is read at once, the result is that of reading each cell."""

import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relia_xl.cells import totals
from relia_xl.cells.headers import Header
from relia_xl.cells.names import are_names, name_key, name_keys, read_name
from relia_xl.cells.structure_text import split_names, split_plain_lists
from relia_xl.cells.values import Grid, tidy
from tests.support import assert_refused, call

_PIECES = [*'aB7 ,;"#\n\r\t\x1f\xa0\x85ßÉ“', ", ", "  ", "#N/A", "e\u0301", "\u200b"]
raw_texts = st.lists(st.sampled_from(_PIECES + ["pump", ", "] * 8), max_size=5).map("".join)
texts = st.lists(raw_texts.map(tidy).filter(lambda cell: isinstance(cell, str)), min_size=1, max_size=3)


@given(st.lists(raw_texts | st.none(), max_size=4))
@example(["a ", "a"])
@example(["a", ""])
def test_tidying(column):
    assert Grid.of([*column, "end"]).columns[0] == (*map(tidy, column), "end")


def test_one_text_too_long_among_plain_ones():
    assert_refused(call("FTA_CUT_SET_COUNT", ["gate", "a" * 32_768]), "#NUM!", "characters in a cell")


@given(texts)
@example(["a  b"])
@example(["a\tb"])
@example(["Straße", "A"])
def test_names_and_keys(cells):
    names = [read_name(cell, "name") for cell in cells]
    assert not are_names(cells) or names == cells
    assert name_keys(names) == list(map(name_key, cells))


@given(texts)
@example(["a,", "b"])
@example([", a"])
@example(["a, , b"])
@example(["a,b"])
@example(["a; b"])
@example(['"a, b"'])
def test_lists_of_names(cells):
    assert split_plain_lists(cells, 100) in (None, list(map(split_names, cells)))
    for cell in cells:
        if '"' not in cell and "“" not in cell:
            assert split_names(cell) == [" ".join(name.split()) for name in re.split("[,;\r\n]", cell) if name.strip()]


def test_plain_columns_take_the_quick_way():
    assert are_names(["Pump A", "É"])
    assert split_plain_lists(["Pump A, b", "c"], 3) == [["Pump A", "b"], ["c"]]
    assert split_plain_lists(["Pump A, b", "c"], 2) is None


@given(st.data())
def test_no_label_of_a_total_is_passed_over(data):
    for pattern in (totals._TOTAL, totals._STATISTIC):
        for each in pattern.pattern.split("|sum|")[-1].split("|"):
            assert totals._is_label(data.draw(st.from_regex(each, fullmatch=True)).upper())
        assert totals._is_label(data.draw(st.from_regex(pattern, fullmatch=True)))


@pytest.mark.parametrize(
    "word", ["Time", "hours", "h", "km", "FIT", "e5", "1000", "khours", "percent", "per1000", "g7"]
)
def test_a_header_of_one_word(word):
    """A colon after a header means nothing, but sends it the long way."""
    assert vars(Header.of(word)) == vars(Header.of(word + ":")) | {"text": word}
