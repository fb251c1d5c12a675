import pytest

from dcaad.report.table import Column, Row, labelled, table
from dcaad.report.terminal import Terminal

COLUMNS = [Column("Network", least=8), Column("BSSID", spare=1), Column("Empty"), Column("Signal", right=True)]
ROWS = [Row(["a rather long name", "02:00:00:00:01:00", "", "-61 dBm"]), Row(["咖啡", "x", "", "-9 dBm"])]


@pytest.mark.parametrize(
    ("width", "lines"),
    [
        (
            60,
            [
                "  Network             BSSID               Signal",
                "  a rather long name  02:00:00:00:01:00  -61 dBm",
                "  咖啡                x                   -9 dBm",
            ],
        ),
        (
            40,
            [
                "  Network     BSSID               Signal",
                "  a rather …  02:00:00:00:01:00  -61 dBm",
                "  咖啡        x                   -9 dBm",
            ],
        ),
        (30, ["  Network              Signal", "  a rather long name  -61 dBm", "  咖啡                 -9 dBm"]),
        (18, ["  Network a rather", "  long name,", "  Signal -61 dBm", "  Network 咖啡,", "  Signal -9 dBm"]),
    ],
)
def test_a_table_clips_then_drops_columns_then_becomes_sentences(width, lines):
    assert table(Terminal(width), COLUMNS, ROWS) == lines


def test_no_rows_give_no_heading():
    assert table(Terminal(), COLUMNS, []) == []


def test_labelled_text_wraps_under_itself():
    lines = labelled(Terminal(24), [("Why", "it is the best of the three"), ("Since", "now")])
    assert lines == ["  Why    it is the best", "         of the three", "  Since  now"]
