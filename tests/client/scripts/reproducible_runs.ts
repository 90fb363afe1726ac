// One script, run with different numbers of workers. A small camera and the full-size one share it.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { runScript } from "../../../mod.ts";
import { jpeg, raw, yuv } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";

export const contentsOf = (folder, name) =>
  Object.fromEntries(
    folder.list(name).map((
      file,
    ) => [file, Buffer.from(Deno.readFileSync(folder.path(`${name}/${file}`)))]),
  );

export async function assertReproducible({ profiles, preview, array }) {
  using folder = scratchFolder();
  folder.write("subject.png", await pngOf(90, 60, (x, y) => [x * 2, y * 4, (x ^ y) * 2]));
  const script = {
    camera: 0,
    streams: [yuv(...preview, 0), jpeg(...array, 1), raw(...array, 2)],
    steps: [
      {
        capture: {
          streams: [0],
          count: 60,
          until: { "control.afState": "PASSIVE_FOCUSED" },
          save: "last",
        },
      },
      { scene: { lux: 20, kelvin: 3000, source: "subject.png" } },
      { capture: { streams: [0], count: 6, save: "all" } },
      { capture: { template: "STILL_CAPTURE", save: "last" } },
      { capture: { streams: [0], count: 8 } },
      { flush: true },
      { configure: [yuv(640, 480, 3)] },
      { capture: { count: 3, save: "last" } },
    ],
  };
  const outputOf = async (options) => {
    const name = JSON.stringify(options);
    await runScript(folder.write("script.json", script), {
      profiles,
      out: folder.path(name),
      ...options,
    });
    return contentsOf(folder, name);
  };
  const differing = (a, b) =>
    Object.keys({ ...a, ...b }).filter((file) => !a[file] || !b[file] || !a[file].equals(b[file]));
  const one = await outputOf({ workers: 1 });
  assert.equal(Object.keys(one).length, 13);
  assert.deepEqual(differing(one, await outputOf({ workers: 2 })), []);
  assert.deepEqual(differing(one, await outputOf({ workers: 3 })), []);
  assert.ok(differing(one, await outputOf({ seed: 2 })).length >= 13);
}
