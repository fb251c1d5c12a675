import pytest

from dcaad.model.channel import BANDS, NUMBERS, WIDTHS, centers, frequency, locate, make_channel
from dcaad.model.choices import channels_of, default_channels, distinct_blocks, line_up


def test_every_channel_is_found_by_its_frequency():
    for band in BANDS:
        assert all(locate(frequency(band, number)) == (band, number) for number in NUMBERS[band])
    assert locate(2400) is locate(60480) is None


def test_every_block_holds_its_primary_and_only_real_channels():
    for band in BANDS:
        for number in NUMBERS[band]:
            for width in WIDTHS[band]:
                for center in centers(band, number, width):
                    channel = make_channel(number, band, width, center)
                    assert channel.freq_mhz in channel.parts_mhz
                    assert all(locate(part)[1] in NUMBERS[band] for part in channel.parts_mhz)


@pytest.mark.parametrize(
    ("number", "width", "center", "offset"),
    [(36, 40, 5190, 1), (40, 40, 5190, -1), (149, 80, 5775, 1), (1, 40, 2422, 1), (11, 40, 2452, -1), (6, 20, 2437, 0)],
)
def test_centre_and_secondary_offset(number, width, center, offset):
    channel = make_channel(number, width_mhz=width)
    assert (channel.center_mhz, channel.secondary_offset) == (center, offset)


@pytest.mark.parametrize("args", [(15,), (37,), (1, "2g", 80), (144, "5g", 160), (1, "7g"), (36, "5g", 80, 5290)])
def test_channels_that_do_not_exist_are_refused(args):
    with pytest.raises(ValueError, match=r"channel|band"):
        make_channel(*args)


def test_defaults_leave_out_what_clients_cannot_see():
    def numbers(*args):
        return [channel.number for channel in distinct_blocks(default_channels(*args), None)]

    assert numbers("2g") == [1, 6, 11]
    assert numbers("5g", 20) == [36, 40, 44, 48, 149, 153, 157, 161, 165]
    assert numbers("5g", 80) == [36, 149]
    assert numbers("5g", 80, True) == [36, 52, 100, 116, 132, 149]
    assert all(number % 16 == 5 for number in numbers("6g", 80))


def test_the_primary_lines_up_with_the_loudest_neighbour_of_the_block():
    channels = channels_of((36, 40, 44, 48), "5g", 80)
    neighbours = [(make_channel(40, "5g", 80), 300), (make_channel(48, "5g", 80), 700), (make_channel(44), 1000)]
    assert line_up(channels[0], channels, neighbours).number == 48
    assert line_up(channels[2], channels, []).number == 36
