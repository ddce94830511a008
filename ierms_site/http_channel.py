from waitress.channel import HTTPChannel


class Channel(HTTPChannel):
    """Waitress's loop spins while a thread sends, and so keeps that thread from the interpreter.

    A thread that leaves something unsent wakes the loop itself, so the loop may sleep meanwhile.
    """

    _sending = False

    def send(self, data: bytes, do_close: bool = True) -> int:
        self._sending = True
        try:
            return super().send(data, do_close)
        finally:
            self._sending = False

    def writable(self) -> bool:
        return not self._sending and bool(super().writable())
