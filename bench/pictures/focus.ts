// AF in a shaking hand, with the Kodak pictures as scenes.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { report } from "../report.ts";
import { type FocusLock, measureShake, PHASE_LIMITS } from "../three_a/focus.ts";

const KODAK = fileURLToPath(new URL("../../../shared/samples/kodak/", import.meta.url));

/** AF's constants were chosen on the first part alone. */
export const PICTURES = {
  "tuning": ["01", "03", "07", "09", "13", "19", "21", "23"],
  "held out": ["02", "05", "08", "11", "16", "20", "22", "24"],
};
const DISTANCES = [0.4, 0.15, 3, 0.25, 1, Infinity, 0.6, 0.2];
const LUXES = [500, 60];
const MAX_ERROR = 0.3;

/** Each picture under each light, at a distance and with a tremor of its own. */
export async function focusOn(
  pictures: readonly string[],
  profile: string,
  isStabilised: boolean,
): Promise<FocusLock[]> {
  const locks = [];
  for (const [light, lux] of LUXES.entries()) {
    for (const [at, number] of pictures.entries()) {
      const scene = { source: `${KODAK}kodim${number}.png`, lux };
      const setup = { profile, scene, seed: 2 * Number(number) + light };
      const distance = DISTANCES[(at + 3 * light) % DISTANCES.length];
      locks.push(await measureShake(setup, distance, isStabilised));
    }
  }
  return locks;
}

export async function reportFocus(): Promise<void> {
  if (!existsSync(KODAK)) return console.log(`AF under shake: skipped, as there is no ${KODAK}`);
  for (const [method, profile] of [["phase", "default"], ["contrast", "contrast-focus"]]) {
    for (const isStabilised of [false, true]) {
      const locks = await focusOn(PICTURES["held out"], profile, isStabilised);
      const name = `AF shaken, ${method}${isStabilised ? ", stabiliser" : ""}`;
      const misses = locks.filter(({ error }) => error > MAX_ERROR);
      const worst = (key: "error" | "frames") => Math.max(...locks.map((lock) => lock[key]));
      const share = 100 * (1 - misses.length / locks.length);
      report(`${name}: within 0.3, of ${locks.length}`, share, "%", { min: 90 });
      const unsaid = misses.filter(({ isFocused }) => isFocused).length;
      report(`${name}: unsaid misses`, unsaid, "scans", { max: 0 });
      const doubted = locks.filter(({ isFocused, error }) => !isFocused && error <= MAX_ERROR);
      report(`${name}: doubted hits`, doubted.length, "scans");
      report(`${name}: worst error`, worst("error"), "dioptre");
      const limit = method === "phase" ? { max: PHASE_LIMITS.frames } : undefined;
      report(`${name}: slowest`, worst("frames"), "frames", limit);
    }
  }
}
