import random
import threading
import time
from http.client import HTTPConnection

from waitress.server import create_server

from ierms_site.http_channel import Channel


def test_a_slow_reader_gets_a_large_answer_whole():
    parts = [random.Random(seed).randbytes(3_000_000) for seed in range(8)]

    def application(environ, start_response):
        start_response("200 OK", [])
        return iter(parts)

    # With so long a timeout, a wake-up that is lost stops the answer.
    server = create_server(application, listen="127.0.0.1:0", asyncore_loop_timeout=600)
    server.channel_class = Channel
    loop = threading.Thread(target=server.run, daemon=True)
    loop.start()
    client = HTTPConnection("127.0.0.1", server.effective_port, timeout=30)
    try:
        client.request("GET", "/")
        answer = client.getresponse()
        time.sleep(0.3)
        assert answer.read() == b"".join(parts)
    finally:
        client.close()
        server.trigger.pull_trigger(server.close)
        loop.join(30)
        server.task_dispatcher.shutdown()
