"""The test's side of the rig's protocol: a line of JSON each way."""

import json
import os
import socket


def connect():
    return socket.create_connection(("127.0.0.1", int(os.environ["CAMHAL_RIG_PORT"])))


def ask(link, **message):
    link.sendall(json.dumps(message).encode() + b"\n")
    return json.loads(link.makefile().readline())
