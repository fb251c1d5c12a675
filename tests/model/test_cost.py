import pytest

from dcaad.model.channel import make_channel
from dcaad.model.cost import ALPHA_ONE, OVERLAP_ONE, alpha, overlap

TABLE_1 = [1, 0.7272, 0.2714, 0.0375, 0.0054, 0.0008, 0.0002, 0, 0, 0, 0]


def share(a, b):
    assert overlap(a, b) == overlap(b, a)
    return overlap(a, b) / OVERLAP_ONE


def test_overlap_is_table_1():
    assert [share(make_channel(1), make_channel(n)) for n in range(1, 12)] == TABLE_1


def test_table_1_follows_from_the_spectrum_integral():
    np = pytest.importorskip("numpy")
    mhz = np.linspace(2200, 2700, 20_001)

    def spectrum(number):
        x = (mhz - 2412 - 5 * (number - 1)) / 22
        return np.abs(np.sinc(2 * x)) / (1 + (2.6 * x) ** 6)

    for number in range(1, 12):
        derived = (spectrum(1) * spectrum(number)).sum() / (spectrum(1) ** 2).sum()
        assert derived == pytest.approx(share(make_channel(1), make_channel(number)), abs=0.0001)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ((36, "5g", 80), (44, "5g", 20), 1),
        ((36, "5g", 80), (48, "5g", 80), 1),
        ((36, "5g", 80), (52, "5g", 80), 0.0054 / 4),
        ((36, "5g", 80), (52, "5g", 20), 0.0054),
        ((36, "5g", 160), (149, "5g", 80), 0),
        ((1, "2g", 40), (6, "2g", 20), 0.7272 + 0.0008),
        ((1, "2g", 40), (11, "2g", 40), (0.2714 + 2 * 0.0002) / 2),
        ((1, "2g", 20), (1, "6g", 20), 0),
        ((5, "6g", 320), (53, "6g", 80), 1),
    ],
)
def test_wide_channels_are_sets_of_parts(a, b, expected):
    assert share(make_channel(*a), make_channel(*b)) == pytest.approx(expected)


@pytest.mark.parametrize(("dbm", "weight"), [(-100, 0), (-90, 0), (-61, 0.725), (-50, 1), (-20, 1), (None, 1)])
def test_alpha(dbm, weight):
    assert alpha(dbm) == round(weight * ALPHA_ONE)


def test_alpha_follows_floor_and_ceiling():
    assert alpha(-70, floor=-80, ceiling=-60) == ALPHA_ONE // 2
