"""Runs each netdb command that client.py sends in a fork of one process, which has the libraries loaded already.

Loading them takes several times as long as most commands do. A fork keeps nothing from the command before it.
"""

import gc
import marshal
import os
import socket
import socketserver
import sys
import traceback
from contextlib import suppress
from importlib import import_module

import numba

from netdb.cli import main

LIBRARIES = ("h5py", "psycopg", "pydantic.main", "pyogrio", "scipy.sparse.csgraph", "scipy.spatial", "tqdm")


class Command(socketserver.StreamRequestHandler):
    def handle(self):
        _, streams, _, _ = socket.recv_fds(self.request, 1, 3)
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        sys.argv[1:], folder, environment = marshal.loads(self.rfile.read())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        try:
            main()
        except SystemExit as ended:
            code = ended.code or 0
        except Exception:
            traceback.print_exc()
            code = 1
        sys.stdout.flush()
        sys.stderr.flush()
        self.wfile.write(bytes([code]))


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    parent = os.getppid()

    def service_actions(self):
        super().service_actions()
        if os.getppid() != self.parent:  # the tests were killed
            sys.exit()


if __name__ == "__main__":
    with Server(sys.argv[1], Command) as server:
        for library in LIBRARIES:
            import_module(library)
        numba.njit(lambda: 0)()  # numba loads most of itself on first use
        with suppress(SystemExit):
            main(["--version"])  # so does typer
        gc.freeze()
        sys.stdout.flush()  # that line tells the tests to begin
        server.serve_forever()
