// `camhal its` on a tiny suite of our own, which has the real one's layout and none of its packages.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { camhal, scratchFolder, testWith } from "../../support/environment.ts";

const PACKAGES = [
  "numpy",
  "scipy",
  "matplotlib",
  "cv2",
  "PIL",
  "yaml",
  "colour",
  "mobly",
  "snippet_uiautomator",
];
const summary = (passed, skipped) =>
  `print("Test results: Passed ${passed}, Requested 1, Skipped ${skipped}")\n`;
const USES_THE_RIG = `
import json, socket, subprocess, sys, threading, time
import serial
config = json.load(open(sys.argv[2]))["TestBeds"][0]
assert config["TestParams"]["camera"] == "1"
port = int(subprocess.check_output(["adb", "forward", "--list"]).split()[1][4:])
link = socket.create_connection(("127.0.0.1", port)).makefile("rw")
def ask(name):
    print(json.dumps({"cmdName": name}), file=link, flush=True)
    return json.loads(link.readline())
def turn():
    time.sleep(2)
    serial.Serial().write(bytes([255, 1, 90]))
thread = threading.Thread(target=turn)
thread.start()
ask("startSensorEvents")
time.sleep(5)
turns = [event["z"] for event in ask("getSensorEvents")["objValue"]["rv"]]
assert len(turns) == 499 and turns[190] == 0 and round(turns[-1]) == 101, turns
probe = "ffprobe -v error -f lavfi -show_entries frame=pkt_pts_time color=rate=2:duration=1"
assert b"pts_time=0.5" in subprocess.check_output(probe.split())
subprocess.check_call("ffmpeg -v error -f lavfi -i color=rate=1:duration=1 frame_%04d.png".split())
assert b"IDAT\\x78\\x01" in open("frame_0001.png", "rb").read()
`;

function suiteIn(folder) {
  const files = {
    "suite/utils/its_session_utils.py": "",
    "suite/tests/its_base_test.py": "",
    "suite/tests/scene1_1/test_rig.py": USES_THE_RIG + summary(1, 0),
    "suite/tests/scene1_2/test_skips.py": summary(0, 1),
    "suite/tests/scene2_a/test_app.py": "import uiautomator",
    "suite/tests/scene2_a/test_fails.py": 'raise AssertionError("too <dark>")',
    "suite/tests/scene2_a/test_silent.py": "",
    "packages/serial/__init__.py": "",
    "packages/serial/tools/list_ports.py": "",
    ...Object.fromEntries(PACKAGES.map((name) => [`packages/${name}.py`, ""])),
  };
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(folder.path(name)), { recursive: true });
    folder.write(name, text);
  }
  return (...args) =>
    camhal(["its", "--root", folder.path("suite"), "--logs", folder.path("logs"), ...args], {
      env: { PYTHONPATH: folder.path("packages") },
    });
}

testWith(
  { programs: ["python3", "ffmpeg"] },
  "its runs a folder's tests in the rig, tells each verdict, and leaves the folder alone",
  async () => {
    using folder = scratchFolder();
    const its = suiteIn(folder),
      listing = () => readdirSync(folder.path("suite"), { recursive: true }).sort();
    const before = listing();
    const { code, stdout } = await its("--camera", "1", "--json");
    assert.deepEqual(JSON.parse(stdout).map(({ test, result, reason }) => [test, result, reason]), [
      ["scene1_1/test_rig", "PASS", undefined],
      ["scene1_2/test_skips", "SKIP", "the test does not apply to this camera"],
      ["scene2_a/test_app", "SKIP", "it drives a camera app's screen"],
      ["scene2_a/test_fails", "FAIL", "AssertionError: too <dark>"],
      ["scene2_a/test_silent", "FAIL", "mobly ran no test"],
    ]);
    assert.equal(code, 1);
    assert.deepEqual(listing(), before);
    const some = await its("--camera", "1", "scene1", "tests/scene1_2/test_skips.py");
    assert.deepEqual([some.code, some.stdout.trim().split("\n").at(-1)], [
      0,
      "1 passed, 0 failed, 1 skipped",
    ]);
  },
);

testWith({ programs: ["python3"] }, "its names what is missing", async () => {
  using folder = scratchFolder();
  const its = suiteIn(folder);
  Deno.removeSync(folder.path("packages/snippet_uiautomator.py"));
  for (
    const [args, message] of [
      [["--root", folder.path("none")], /there is no folder .*none/],
      [
        ["--root", folder.path("packages")],
        /not a CameraITS folder: it has no tests\/its_base_test\.py/,
      ],
      [["scene0/test_rig"], /no test or scene scene0\/test_rig; it has scene1_1\/test_rig/],
      [["--camera", "7"], /no camera 7; the cameras are 0, 1/],
      [["--python", "no-python"], /no program no-python; name a Python 3 with --python/],
      [[], /lacks snippet_uiautomator; pip install snippet-uiautomator/],
    ]
  ) {
    const { code, stderr } = await its(...args);
    assert.match(stderr, message);
    assert.equal(code, 2);
  }
});
