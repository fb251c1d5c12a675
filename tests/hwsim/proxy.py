"""Stands between a daemon and a real hostapd, to give the wrong answers that the real one will not."""

import socket
import threading


class LyingHostapd:
    """Passes everything on but CHAN_SWITCH, which gets `answer`. Give the daemon `folder` as its hostapd_dir."""

    def __init__(self, ap, answer):
        self.folder = ap.router.folder / "liar"
        self.folder.mkdir(exist_ok=True)
        self.switches = []
        self._ap = ap
        self._answer = answer
        with ap.router.inside():
            self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind(str(self.folder / ap.name))
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        ap.router.lab.undo.callback(
            lambda: (self._socket.shutdown(socket.SHUT_RD), thread.join(), self._socket.close())
        )

    def _serve(self):
        while (received := self._socket.recvfrom(4096))[0]:
            command = received[0].decode()
            if command.startswith("CHAN_SWITCH"):
                self.switches.append(command)
                answer = self._answer
            else:
                answer = "OK" if command in ("ATTACH", "DETACH") else self._ap.ask(command)
            try:
                self._socket.sendto(answer.encode(), received[1])
            except OSError:
                continue
