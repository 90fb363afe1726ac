// AE on scenes whose mean is not mid grey. Levels are green codes of a preview frame, so the shadow
// lift of a still has no part in them.

import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import sharp from "../../deps/sharp.ts";
import { Camera, type SceneOptions } from "../../mod.ts";
import { report } from "../report.ts";
import { meanOf, openViewfinder } from "../three_a/viewfinder.ts";
import { KODAK } from "./white_balance.ts";

const SIZE = { width: 320, height: 240 };

/** The middle of a patch of 5x5 pixels is given in shares of the frame. */
async function levelAt(scene: SceneOptions, across: number, down: number): Promise<number> {
  await using camera = await Camera.open({ scene });
  await camera.settle();
  for await (const frame of camera.frames({ size: SIZE })) {
    const data = frame.toRgba();
    const first = Math.round(down * SIZE.height - 2) * SIZE.width +
      Math.round(across * SIZE.width - 2);
    return meanOf(Array.from(
      { length: 25 },
      (_, at) => data[(first + Math.floor(at / 5) * SIZE.width + at % 5) * 4 + 1],
    ));
  }
  throw new Error("The camera gave no frame");
}

/** A photograph at a twelfth of its codes, with a row of lamps over it. */
function nightOf(name: string, count: number, radius: number): Promise<Uint8Array> {
  const lamps = Array.from({ length: count }, (_, at) => {
    const [x, y] = [70 + 630 * (at + 0.5) / count, 50 + at * 157 % 410];
    return `<circle cx="${x}" cy="${y}" r="${radius}" fill="#fff0c8"/>`;
  });
  const night = `<svg width="768" height="512"><rect width="768" height="512" opacity="0.92"/>${
    lamps.join("")
  }</svg>`;
  return sharp(join(KODAK, name)).composite([{ input: Buffer.from(night) }]).png()
    .toBuffer();
}

async function restartsIn(scene: SceneOptions): Promise<number> {
  await using camera = await openViewfinder({ scene });
  const states = (await camera.stream(90)).map((result) => result.get("android.control.aeState"));
  return states.filter((state, at) => state === "SEARCHING" && states[at - 1] === "CONVERGED")
    .length;
}

export async function reportExposure(): Promise<void> {
  const face = await levelAt({ source: "backlit" }, 0.46, 0.5);
  report("AE, the face in `backlit`", face, "of 255", { min: 65 });
  if (!existsSync(KODAK)) return console.log(`AE, Kodak: skipped, as there is no ${KODAK}`);
  const sky = await levelAt({ source: join(KODAK, "kodim20.png") }, 0.7, 0.2);
  report("AE, the white sky of Kodak 20", sky, "of 255", { min: 200 });
  let restarts = 0;
  for (const [name, count, radius] of [["08", 6, 9], ["24", 12, 14], ["21", 5, 30]] as const) {
    const source = await nightOf(`kodim${name}.png`, count, radius);
    for (const motion of [false, true]) restarts += await restartsIn({ source, lux: 2000, motion });
  }
  report("AE, restarts in six night scenes of 90 frames", restarts, "restarts", { max: 0 });
}

if (import.meta.main) await reportExposure();
