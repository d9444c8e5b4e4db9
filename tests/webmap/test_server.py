import mimetypes
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
import requests

from grading.errors import GujiError
from webmap.server import create_server, is_free


def test_it_serves_scripts_as_scripts_past_a_hundred_connections_on_a_port_of_its_own(file_store, serve):
    mimetypes.add_type("text/plain", ".js")  # as a Windows registry has it
    address = serve(file_store)
    port = urlsplit(address).port
    with ExitStack() as idle:
        for _ in range(150):
            idle.enter_context(socket.create_connection(("127.0.0.1", port)))
        answer = requests.get(f"{address}/static/guji.js", timeout=30)
    assert answer.headers["Content-Type"].startswith("text/javascript")
    assert not is_free("127.0.0.1", port)
    with pytest.raises(GujiError, match="Cannot listen"):
        create_server(file_store, "127.0.0.1", port)
