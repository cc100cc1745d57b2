"""Stands in for ssh and its server, over a local socket.

    remote_shell.py serve SOCKET NAME=VALUE...
    remote_shell.py ssh SOCKET [OPTION...] HOST COMMAND...

As with ssh, a command gets none of the caller's variables, is no descendant of the caller, and is
not killed when the caller goes.
"""

import os
import signal
import socket
import subprocess
import sys
import threading

LOST = 255


def run(connection: socket.socket, variables: dict[str, str]) -> None:
    with connection:
        command, streams, _, _ = socket.recv_fds(connection, 1 << 17, 3)
        stdin, stdout, stderr = streams
        child = subprocess.Popen(
            ["sh", "-c", command],
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            env=variables,
            cwd="/",
            start_new_session=True,
        )
        for stream in streams:
            os.close(stream)
        status = child.wait()
        try:
            connection.send(bytes([status if status >= 0 else LOST]))
        except BrokenPipeError:
            pass


def serve(path: str, assignments: list[str]) -> int:
    variables = dict(assignment.split("=", 1) for assignment in assignments)
    server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    server.bind(path)
    server.listen()
    while True:
        threading.Thread(target=run, args=(server.accept()[0], variables)).start()


def ssh(path: str, words: list[str]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    while words[0].startswith("-"):
        words = words[2:] if words[0] == "-o" else words[1:]
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    try:
        connection.connect(path)
        socket.send_fds(connection, [" ".join(words[1:]).encode()], [0, 1, 2])
        return connection.recv(1)[0]
    except (OSError, IndexError):
        print(f"ssh: host {words[0]} is unreachable", file=sys.stderr)
        return LOST


role, path, *rest = sys.argv[1:]
sys.exit(serve(path, rest) if role == "serve" else ssh(path, rest))
