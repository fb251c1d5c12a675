import random
from statistics import median

import pytest

from dcaad.errors import InputError
from dcaad.model.channel import make_channel
from dcaad.model.sighting import Sighting
from dcaad.survey.findings import MAX_NETWORKS, Survey
from tests.survey.air import A, brief

SIX = make_channel(6)


def merged(*sightings):
    survey = Survey("test")
    for sighting in sightings:
        survey.add(sighting)
    return brief(survey.sightings)


def test_the_signal_is_the_median_over_all_sources():
    rng = random.Random(5)
    for _ in range(200):
        readings = [rng.choice((None, *range(-70, -62))) for _ in range(rng.randint(1, 9))]
        surveys = Survey("one"), Survey("other")
        for reading in readings:
            rng.choice(surveys).add(Sighting(A, b"", SIX, reading))
        surveys[0].absorb(surveys[1])
        known = [reading for reading in readings if reading is not None]
        assert surveys[0].sightings[0].rssi_dbm == (median(known) if known else None)


@pytest.mark.parametrize(
    ("readings", "expected"), [([0], None), ([0, -60], -60), ([0, 0, -60], -60), ([0, -60, -70], -60)]
)
def test_a_reading_of_zero_is_never_the_signal(readings, expected):
    survey = Survey("test")
    for reading in readings:
        survey.add(Sighting(A, b"", SIX, reading or None), off_scale=not reading)
    assert survey.sightings[0].rssi_dbm == expected


def test_the_commonest_channel_wins_and_then_the_wider():
    wide = make_channel(6, width_mhz=40)
    assert merged(*(Sighting(A, b"", c, None) for c in (SIX, SIX, make_channel(5))))[0][2:4] == (6, 20)
    assert merged(*(Sighting(A, b"", c, None) for c in (wide, SIX)))[0][2:4] == (6, 40)


def test_one_bssid_in_two_bands_is_two_networks():
    both = Sighting(A, b"x", make_channel(36), -70), Sighting(A, b"x", SIX, -50)
    assert merged(*both) == [(A, b"x", 6, 20, -50), (A, b"x", 36, 20, -70)]


def test_the_number_of_networks_is_limited():
    with pytest.raises(InputError, match="test: more than 20,000 networks"):
        merged(*(Sighting(n.to_bytes(6).hex(":"), b"", SIX, None) for n in range(MAX_NETWORKS + 1)))
