"""Runs one test file unedited, with the rig's Arduino and the rig's time in place of the real ones.

The simulation is slower or faster than the wall clock, so the suite's sleeps pass in the rig's time.
A thread that the suite starts, such as the one that turns the mount, runs ahead at once, and says at
what time each of its commands is due.
"""

import os
import runpy
import socket
import subprocess
import sys
import threading
import time
import types

import numpy
import serial
from serial.tools import list_ports

import rig_link

ROOT = os.path.join(os.environ["CAMERA_ITS_TOP"], "")
ARDUINO = types.SimpleNamespace(vid=0x2341, pid=0x43, device="camhal-rig")
COMMAND_BYTES = 3
SOCKET_SECONDS = 1800
RUN_AHEAD_SECONDS = 30

real_sleep, real_start, real_join = time.sleep, threading.Thread.start, threading.Thread.join
real_settimeout, real_popen = socket.socket.settimeout, subprocess.Popen.__init__
running_ahead = []


def tell_rig(**message):
    with rig_link.connect() as link:
        return rig_link.ask(link, **message)["now"]


def suite_is_calling():
    return sys._getframe(2).f_code.co_filename.startswith(ROOT)


def own_time():
    return getattr(threading.current_thread(), "rig_time", None)


def sleep(seconds):
    if not suite_is_calling():
        real_sleep(seconds)
    elif own_time() is not None:
        threading.current_thread().rig_time += seconds
    else:
        while running_ahead:
            real_join(running_ahead.pop(), RUN_AHEAD_SECONDS)
        tell_rig(sleep=seconds)


def start(thread):
    if suite_is_calling():
        thread.rig_time = tell_rig()
        running_ahead.append(thread)
    real_start(thread)


def join(thread, timeout=None):
    real_join(thread, timeout)
    if hasattr(thread, "rig_time"):
        tell_rig(until=thread.rig_time)


def settimeout(sock, seconds):
    real_settimeout(sock, SOCKET_SECONDS if suite_is_calling() else seconds)


def suited(args):
    """The suite's ffmpeg commands, with the same effect on any version, and sooner."""
    if args[:1] == ["ffprobe"]:
        # ffmpeg 5 changed this name.
        return [arg + ",pts_time" if arg == "frame=pkt_pts_time" else arg for arg in args]
    frames = [at for at, arg in enumerate(args) if str(arg).endswith("d.png")]
    if args[:1] == ["ffmpeg"] and frames and args[frames[0] - 1] != "-i":
        # A test may write a thousand frames as PNG, which is lossless at any level.
        return [*args[: frames[0]], "-compression_level", "1", *args[frames[0] :]]
    return args


def popen(program, args, *rest, **options):
    real_popen(program, suited(args) if isinstance(args, list) else args, *rest, **options)


class Arduino:
    """Echoes what it is sent, as the rig's sketch does, and passes each command on."""

    name = ARDUINO.device

    def __init__(self, *_, **__):
        self.command, self.echo = [], []

    def write(self, data):
        for byte in data:
            self.command.append(byte)
            if len(self.command) == COMMAND_BYTES:
                tell_rig(arduino=self.command, at=own_time())
                self.command, self.echo = [], self.command

    def read(self):
        return bytes([self.echo.pop(0)]) if self.echo else b""

    def close(self):
        pass


time.sleep, threading.Thread.start, threading.Thread.join = sleep, start, join
socket.socket.settimeout, subprocess.Popen.__init__ = settimeout, popen
serial.Serial, list_ports.comports = Arduino, lambda: [ARDUINO]
# The suite uses this name, which numpy 1.24 dropped.
numpy.float = float

# Some tests write into the folder that they are run from.
os.chdir(os.environ["CAMHAL_LOGS"])
sys.argv.pop(0)
sys.path[0] = os.path.dirname(sys.argv[0])
runpy.run_path(sys.argv[0], run_name="__main__")
