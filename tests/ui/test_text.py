import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from wdn.present.wording import duration, file_stem, measure, money, percent
from wdn.ui.text import WORD_JOINER, escape


@given(st.text("*_`<>[]()#!$&;:/\\|~=+-.1 \nabw", min_size=1).filter(str.strip))
def test_markdown_reads_escaped_text_as_that_text(text):
    _, inline, _ = MarkdownIt().parse(escape(text))
    [only] = inline.children
    assert only.type == "text"
    assert only.content.replace(WORD_JOINER, "") == " ".join(text.split())


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (money(6_081_128.4, "$"), "$6,081,128"),
        (money(6_081_128, "$", short=True), "$6.08 million"),
        (money(-419_000, "Rs"), "−Rs 419,000"),
        (money(None, "$"), "–"),
        (measure(0.02347, "fri"), "0.0235"),
        (measure(1.20551, "fri"), "1.206"),
        (measure(0.92, "deficit"), "0.92 m"),
        (percent(0.18), "18%"),
        (percent(0.0012), "0.12%"),
        (percent(0.9998), "99.9%"),
        (percent(0.8214, decimals=1), "82.1%"),
        (percent(1.0, decimals=1), "100%"),
        (duration(1.52), "1.5 s"),
        (duration(30), "30 s"),
        (duration(600), "10 min"),
        (duration(630), "10 min 30 s"),
        (file_stem("../<b>My town</b>"), "b-my-town-b"),
    ],
)
def test_numbers_have_units_and_sensible_precision(shown, expected):
    assert shown == expected
