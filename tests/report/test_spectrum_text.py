from dcaad.model.channel import make_channel
from dcaad.report.spectrum import Option, Signal, Spectrum
from dcaad.report.spectrum_text import chart, costs
from dcaad.report.terminal import Terminal

ASCII = Terminal(80, encoding="ascii")


def test_signals_stand_over_their_channels_and_the_advice_is_marked():
    signals = [Signal(make_channel(1), -50, "loud"), Signal(make_channel(6), -80, "faint")]
    options = [
        Option(make_channel(1), 1.0, present=True, causes="loud (1.00)"),
        Option(make_channel(6), 0.25, advised=True),
        Option(make_channel(11), None),
    ]
    spectrum = Spectrum("2g", signals, options)
    assert chart(spectrum, ASCII) == [
        "  -50 dBm ####################",
        "  -65 dBm ####################",
        "  -80 dBm ####################     ####################   ??????????????????????",
        "          ----------*------------------------^------------------------?---------",
        "  channel           1    2    3    4    5    6    7    8    9    10   11",
        "          * now, ^ advised, ? unknown",
    ]
    assert costs(spectrum, ASCII) == [
        "  Channel              Cost                Because of",
        "  1        now         1.00  ############  loud (1.00)",
        "  6        advised     0.25  ###",
        "  11                unknown                not listened to",
    ]


def test_an_empty_stretch_is_cut_out_of_the_axis():
    options = [Option(make_channel(number), 0) for number in (36, 40, 44, 48, 149, 153, 157, 161)]
    *_, baseline, numbers = chart(Spectrum("5g", [], options), ASCII)
    assert len(baseline.split()) == 2
    assert numbers.split()[1:] == ["36", "40", "44", "48", "149", "153", "157", "161"]


def test_the_users_own_ap_is_not_drawn_as_interference():
    spectrum = Spectrum("2g", [Signal(make_channel(6), -30, "mine", own=True)], [Option(make_channel(6), 0)])
    assert "#" not in "".join(chart(spectrum, ASCII))
