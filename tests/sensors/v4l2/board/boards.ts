// Sets up a stand-in board in a folder, and reads what it saw.

import { openCamera, openCheckedCamera, SMALL } from "../../../support/cameras.ts";
import { exists, scratchFolder, sharedPath } from "../../../support/environment.ts";
import { pictureOf } from "../../../support/measures.ts";
import { RECEIVERS } from "./stand_in_graphs.ts";
import { CHART } from "./stand_in_pixels.ts";
import { sensorCalled, SENSORS } from "./stand_in_sensors.ts";

export const tuningOf = (sensor) => `samples/tuning/${sensor}.json`;
export const NEEDS_TUNINGS = { shared: Object.keys(SENSORS).map(tuningOf) };

/** A node must be a device with a number, so it is a link to one of these. They are never opened. */
const DEVICES = {
  "video0": "/dev/null",
  "v4l-subdev0": "/dev/zero",
  "v4l-subdev1": "/dev/full",
  "v4l-subdev2": "/dev/random",
  "v4l-subdev3": "/dev/urandom",
  "side": "/dev/tty",
};

let chart;

/** The simulated camera's picture of its chart, in plain sRGB. */
export function simulatedChart() {
  return chart ??= (async () => {
    const streams = [{ id: 0, format: "RGBA_8888", ...CHART }];
    await using camera = await openCamera({ ...SMALL, streams, scene: { lux: 2000 } });
    const plain = { "tonemap.mode": "PRESET_CURVE", "tonemap.presetCurve": "SRGB" };
    await camera.preview(15, plain);
    return pictureOf(await camera.shoot(plain));
  })();
}

/** A tuned sensor has the sample tuning's colours, and the machine has that file. */
export function standInBoard(
  sensor,
  { receiver = "unicam", isTuned, chart, more = [], ...rest } = {},
) {
  const folder = scratchFolder();
  const graphs = [RECEIVERS[receiver](sensorCalled(sensor)), ...more];
  const tuning = isTuned ? sharedPath(tuningOf(sensor)) : undefined;
  for (const [at, { entities }] of graphs.entries()) {
    for (const node of [`media${at}`, ...entities.flatMap(({ node }) => node ?? [])]) {
      Deno.symlinkSync(DEVICES[node] ?? DEVICES.side, folder.path(node));
    }
  }
  const devices = Object.fromEntries(
    Object.entries(DEVICES).map(([node, path]) => [node, Deno.statSync(path).rdev]),
  );
  const empty = { sensorState: {}, pads: {}, crops: {}, microseconds: 5e6 };
  folder.write("board.json", { sensor, graphs, tuning, devices, ...empty, ...rest });
  if (chart) folder.write("chart", chart.rgb);
  const linesOf = (name) =>
    exists(folder.path(name)) ? Deno.readTextFileSync(folder.path(name)).trim().split("\n") : [];
  const notices = [];
  const standIn = {
    folder: folder.path(),
    systemCalls: import.meta.resolve("./stand_in_board.ts"),
  };
  const options = {
    sensor: folder.path("video0"),
    standIn,
    onNotice: (text) => notices.push(text),
  };
  const board = {
    ...folder,
    sensor,
    standIn,
    options,
    notices,
    linesOf,
    /** Written whole, since the camera's thread may read it at any time. */
    light: (lux, kelvin = 5000) =>
      Deno.renameSync(folder.write("next.json", { lux, kelvin }), folder.path("scene.json")),
    install(platform, name, content) {
      const place = `usr/share/libcamera/ipa/rpi/${platform}`;
      Deno.mkdirSync(folder.path(place), { recursive: true });
      folder.write(`${place}/${name}.json`, content);
    },
    state: () => JSON.parse(Deno.readTextFileSync(folder.path("board.json"))),
    /** What each frame really had, by its timestamp. */
    truths: () => new Map(linesOf("frames.log").map((line) => JSON.parse(line))),
    open: (own) => openCheckedCamera({ ...options, ...own }),
  };
  board.light(500);
  if (tuning) board.install(receiver === "cfe" ? "pisp" : "vc4", sensor, Deno.readFileSync(tuning));
  return board;
}
