"""Credence servers on loopback, and stand-ins for neighbors that misbehave."""

import http.client
import json
import re
import socket
import threading
import time

import postgres
from harness import PATIENCE, CommandTest


def rows(values):
    return "{" + ", ".join(f"({', '.join(map(str, row))})" for row in values) + "}"


NUMBERS = f"table n(a integer) = {rows((i,) for i in range(5000))};"
ENDLESS = "select distinct a.a from n a, n b, n c, n d where a.a <> b.a and b.a <> c.a and c.a <> d.a and d.a <> a.a"


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Served:
    def __init__(self, process):
        self.process = process
        line = process.stderr.readline()
        assert line.startswith("serving"), line + process.stderr.read()
        self.port, self.pg_port = map(int, re.findall(r":(\d+)", line))
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = []
        self.reader = threading.Thread(target=lambda: self.log.extend(process.stderr), daemon=True)
        self.reader.start()

    def send(self, path, body=None, headers=None, method=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        text = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request(method or ("GET" if body is None else "POST"), path, text, headers or {})
        return connection

    def fetch(self, *request, **options):
        connection = self.send(*request, **options)
        try:
            reply = connection.getresponse()
            return reply.status, reply.read()
        finally:
            connection.close()

    def ask(self, path, body=None, status=200, **options):
        got, text = self.fetch(path, body, **options)
        assert got == status, (got, text)
        return json.loads(text)

    def rows(self, query, **options):
        return self.ask("/v1/query", {"query": query, **options})["rows"]

    def metric(self, name):
        lines = self.fetch("/v1/metrics")[1].decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith("credence_" + name))

    def stop(self):
        self.process.terminate()
        code = self.process.wait(PATIENCE)
        self.reader.join()
        assert code in (0, -9), "".join(self.log)


class ServerTest(CommandTest):
    def serve(self, system, *flags, port=0, name=None):
        path = self.write(name or f"{time.monotonic_ns()}.cred", system)
        served = Served(
            self.start("serve", path, "--listen", f"127.0.0.1:{port}", "--pg-listen", "0", *flags)
        )
        self.addCleanup(served.stop)
        self.running = [*getattr(self, "running", []), served]
        return served

    def tearDown(self):
        for served in getattr(self, "running", []):
            served.stop()
        super().tearDown()

    def serve_apart(self, blocks, *flags):
        """Each peer in a process of its own. `blocks` has the text of each."""
        ports = {name: postgres.free_port() for name in blocks}
        remote = {name: f'peer {name} at "http://127.0.0.1:{port}";' for name, port in ports.items()}
        systems = {name: "\n".join({**remote, name: block}.values()) for name, block in blocks.items()}
        return {name: self.serve(systems[name], *flags, port=ports[name]) for name in blocks}, systems

    def stand_in(self, respond):
        """The URL of a server that calls `respond` with each connection, once the request is read."""
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(0.05)
        done = threading.Event()

        def run():
            while not done.is_set():
                try:
                    with listener.accept()[0] as connection:
                        connection.recv(65536)
                        respond(connection)
                except OSError:
                    pass

        thread = threading.Thread(target=run)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(done.set)
        return f"http://127.0.0.1:{listener.getsockname()[1]}"
