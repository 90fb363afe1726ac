// camhal as it would run on macOS and Windows. A script stands in for their ffmpeg: it prints the
// listings, and has the real one draw the pictures.

import assert from "node:assert/strict";
import { join } from "node:path";
import {
  programPath,
  ROOT,
  runProgram,
  scratchFolder,
  testWith,
} from "../../support/environment.ts";
import { NEEDS_FFMPEG } from "./pictures.ts";
import * as answers from "./webcam_answers.ts";

function machine(os, speaker, devices, modes) {
  const folder = scratchFolder();
  const logged = (text) =>
    text.replace(/^/gm, `[${speaker} @ 0x1] [info] `).concat("\n")
      .replaceAll("\n", os === "windows" ? "\r\n" : "\n");
  folder.write("devices", logged(devices));
  folder.write("modes", logged(modes));
  folder.write("calls", "");
  const script = `#!/bin/sh
    cd "${folder.path()}"
    printf '%s\\n' "$*" >> calls
    case "$*" in
      *-list_devices*) cat devices >&2; exit 1;;
      *device_sw*) exit 1;;
      *-list_options*|*1x1*) cat modes >&2; exit 1;;
    esac
    while [ "$1" != -map ]; do [ "$1" = -video_size ] && size=$2; shift; done
    exec ${
    programPath("ffmpeg")
  } -nostats -loglevel level+info -re -f lavfi -i testsrc2=$size:r=30 "$@"`;
  Deno.chmodSync(folder.write("ffmpeg", script), 0o755);
  // Only camhal is deceived, so that sharp still loads.
  const pretence = folder.write(
    "os.js",
    `const real = Deno.build;
    Object.defineProperty(Deno, "build", { value: { ...real, os: "${os}" }, configurable: true });
    await import("${ROOT}/platform/runtime.ts");
    Object.defineProperty(Deno, "build", { value: real });`,
  );
  const run = (program, args = [], PATH = `${folder.path()}:${Deno.env.get("PATH")}`) =>
    runProgram(Deno.execPath(), ["run", "-A", "-q", "--preload", pretence, program, ...args], {
      env: { PATH },
    });
  return {
    ...folder,
    run,
    camhal: (args, path) => run(join(ROOT, "cli/main.ts"), args, path),
    calls: () => Deno.readTextFileSync(folder.path("calls")).split("\n").slice(0, -1),
  };
}

const mac = () =>
  machine("darwin", "AVFoundation indev", answers.AVFOUNDATION_DEVICES, answers.AVFOUNDATION_MODES);
const windows = () => machine("windows", "dshow", answers.DSHOW_5, answers.DSHOW_MODES);
const listed = ({ stdout }) =>
  JSON.parse(stdout).slice(2).map(({ id, level, width, height }) =>
    `${id} ${level} ${width}x${height}`
  );

testWith(
  NEEDS_FFMPEG,
  "list shows a Mac's webcams, and a simulated camera starts no ffmpeg",
  async () => {
    using host = mac();
    assert.equal((await host.camhal(["info", "1"])).code, 0);
    assert.deepEqual(host.calls(), []);
    assert.deepEqual(listed(await host.camhal(["list", "--json"])), [
      "avfoundation-facetime-hd-camera EXTERNAL 320x180",
      "avfoundation-studio-camera-desk-view EXTERNAL 320x180",
      "avfoundation-studio-camera EXTERNAL 320x180",
      "avfoundation-4k-capture EXTERNAL 320x180",
    ]);
    const bare = await host.camhal(["list", "--json"], host.path("nowhere"));
    assert.deepEqual(listed(bare), []);
    assert.match(bare.stderr, /no webcams are listed: it needs ffmpeg/);
  },
);

testWith(
  NEEDS_FFMPEG,
  "list shows the webcams of Windows, and says which it left out",
  async () => {
    using host = windows();
    const outcome = await host.camhal(["list", "--json"]);
    assert.deepEqual(listed(outcome), [
      "dshow-usb-camera-2 EXTERNAL 320x180",
      "dshow-usb-camera-2-2 EXTERNAL 320x180",
    ]);
    assert.match(outcome.stderr, /Virtual Camera is left out/);
  },
);

testWith(
  NEEDS_FFMPEG,
  "a webcam opens by its id, changes mode for a still, and goes at a rescan",
  async () => {
    using host = windows();
    const program = host.write(
      "use.js",
      `import { Camera, CameraProvider } from "${ROOT}/mod.ts";
    await using provider = await CameraProvider.create({ onNotice() {} });
    const size = { width: 160, height: 120 };
    await using camera = await Camera.open({ provider, camera: "dshow-usb-camera-2-2", size });
    for await (const frame of camera.frames({ count: 1 })) console.log(frame.width);
    console.log((await camera.takePhoto({ format: "png" })).width);
    for await (const frame of camera.frames({ count: 1 })) console.log(frame.width);
    Deno.writeTextFileSync("${host.path("devices")}", "");
    await provider.rescan();
    console.log(provider.getCameraIdList().join());`,
    );
    assert.deepEqual(await host.run(program), {
      code: 0,
      stdout: "160\n320\n160\n0,1\n",
      stderr: "",
    });
    const started = host.calls().filter((call) => call.includes("-framerate"));
    assert.ok(started.every((call) => call.includes(`-f dshow -i video=${answers.REAR} -map`)));
    assert.deepEqual(started.map((call) => /-video_size (.*) -rtbufsize/.exec(call)[1]), [
      "160x120 -framerate 30 -pixel_format yuyv422",
      "320x180 -framerate 30 -vcodec mjpeg",
      "160x120 -framerate 30 -pixel_format yuyv422",
    ]);
  },
);
