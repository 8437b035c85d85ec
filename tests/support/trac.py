"""A real Trac on loopback. It needs an old setuptools, so it lives in an environment of its own."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager

_FILE_TICKETS = """
import json, sys
from datetime import datetime
from trac.env import Environment
from trac.ticket.model import Ticket

environment = Environment(sys.argv[1], create=True, options=[("trac", "database", "sqlite:db/trac.db")])
for fields in json.load(sys.stdin):
    created, closed = (datetime.fromisoformat(day + "T12:00+00:00") if day else None for day in fields.pop("days"))
    resolution = fields.pop("resolution")
    ticket = Ticket(environment)
    ticket.populate({"status": "new", **fields})
    ticket.insert(when=created)
    if closed:
        ticket["status"], ticket["resolution"] = "closed", resolution
        ticket.save_changes("someone", when=closed)
"""


@contextmanager
def running_trac(python, folder, tickets):
    """The address of a Trac that holds these tickets, each with its `days` of filing and closing."""
    made = subprocess.run(
        [python, "-I", "-c", _FILE_TICKETS, folder], input=json.dumps(tickets), capture_output=True, text=True
    )
    assert made.returncode == 0, made.stderr
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [python, "-I", "-m", "trac.web.standalone", "--single-env", "--hostname=127.0.0.1", f"--port={port}"]
    with subprocess.Popen([*command, folder], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while not _is_listening(port):
                assert server.poll() is None, "Trac ended as it started"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
