"""Stands in for adb: the rig answers, and this prints what it says."""

import sys

import rig_link

link = rig_link.connect()
answer = rig_link.ask(link, adb=sys.argv[1:])
if "error" in answer:
    sys.exit("adb: error: " + answer["error"])
print(answer.get("output", ""), end="", flush=True)
if "copy" in answer:
    import shutil

    shutil.copy(*answer["copy"])
if answer.get("stays"):
    # Until it is killed, or the rig is gone.
    link.recv(1)
