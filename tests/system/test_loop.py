import socket
import tracemalloc


def test_a_timer_fires_once_at_its_latest_setting(loop):
    fired = []
    timer = loop.timer(lambda: fired.append(round(loop.now(), 1)))
    timer.after(1)
    timer.after(3)
    timer.within(5)
    loop.advance(6)
    timer.after(2)
    timer.within(1)
    loop.advance(3)
    timer.after(1)
    timer.cancel()
    loop.advance(2)
    assert fired == [3, 7]


def test_a_timer_that_is_set_again_and_again_takes_no_more_memory(loop):
    early, late = loop.timer(print), loop.timer(print)
    early.at(1)
    tracemalloc.start()
    for due in range(2, 20_000):
        late.at(due)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert size < 50_000


def test_a_timer_that_is_always_due_does_not_starve_sockets(loop):
    ours, theirs = socket.socketpair()
    read = []
    timer = loop.timer(lambda: timer.after(0))
    timer.after(0)
    with ours, theirs:
        loop.watch(ours, lambda: read.append(ours.recv(9)))
        loop.step(0)
        theirs.send(b"x")
        loop.step(0)
    assert read == [b"x"]


def test_a_flood_is_read_only_up_to_the_allowance(loop):
    ours, theirs = socket.socketpair()
    read = []
    with ours, theirs:
        theirs.send(bytes(1000))
        loop.watch_sparingly(ours, lambda: read.append(ours.recv(1)), 10)
        loop.advance(2.5)
        assert len(read) == 30
        loop.unwatch(ours)
        loop.advance(2)
    assert len(read) == 30
