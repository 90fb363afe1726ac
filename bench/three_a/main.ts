// Holds 3A to its limits on both built-in cameras: `deno task three-a [PICTURE...]`.

import { basename } from "node:path";
import { printMachine, report } from "../report.ts";
import { COLOUR_LIMITS, DAYLIGHT, measureColour, measureWhiteBalance } from "./colour.ts";
import { EXPOSURE_LIMITS, measureSteps } from "./exposure.ts";
import { FOCUS_LIMITS, measureLocks, PHASE_LIMITS } from "./focus.ts";
import { meanOf } from "./viewfinder.ts";

const CAMERAS = ["0", "1"];
const SOURCES = ["chart", "grey", ...Deno.args];
/** A dim room and a bright one, each with noise of its own. */
const LIGHTS = [{ lux: 50, seed: 1 }, { lux: 1000, seed: 2 }];

async function overLights<Row>(measure: (lux: number, seed: number) => Promise<Row[]>) {
  const rows = [];
  for (const { lux, seed } of LIGHTS) rows.push(...await measure(lux, seed));
  return rows;
}

const worst = <Key extends string>(rows: readonly Record<Key, number>[], key: Key) =>
  Math.max(...rows.map((row) => row[key]));

async function reportExposure(camera: string): Promise<void> {
  for (const template of ["PREVIEW", "VIDEO_RECORD"] as const) {
    const steps = [];
    for (const source of SOURCES) {
      steps.push(
        ...await overLights((lux, seed) =>
          measureSteps({ camera, seed, scene: { source } }, template, lux)
        ),
      );
    }
    for (const key of ["frames", "reversal", "error"] as const) {
      const name = `AE ${key}, camera ${camera}, ${template}, worst of ${steps.length}`;
      const unit = key === "frames" ? "frames" : "stops";
      report(name, worst(steps, key), unit, { max: EXPOSURE_LIMITS[key] });
    }
  }
}

/** Camera 1 has a fixed lens. */
async function reportFocus(source: string, hasPhase: boolean): Promise<void> {
  const isPlain = source === "grey", profile = hasPhase ? "default" : "contrast-focus";
  // On a plain subject, phase detection gives way to contrast.
  const limits = hasPhase && !isPlain ? PHASE_LIMITS : FOCUS_LIMITS;
  const locks = await overLights((lux, seed) =>
    measureLocks({ profile, seed, scene: { source, lux } }, isPlain ? [1] : undefined)
  );
  const of = `${hasPhase ? "phase" : "contrast"}, ${basename(source)}, of ${locks.length}`;
  const wrong = locks.filter(({ isFocused }) => isFocused === isPlain);
  report(`AF wrong verdicts, ${of}`, wrong.length, "locks", { max: 0 });
  report(`AF slowest, ${of}`, worst(locks, "frames"), "frames", { max: limits.frames });
  if (isPlain) return;
  report(`AF worst error, ${of}`, worst(locks, "error"), "dioptre", { max: limits.error });
}

async function reportColour(camera: string): Promise<void> {
  const errors = await overLights((lux, seed) =>
    measureWhiteBalance({ camera, seed, scene: { lux } })
  );
  report(`AWB mean, camera ${camera}`, meanOf(errors), "degrees", { max: COLOUR_LIMITS.degrees });
  report(`AWB worst, camera ${camera}`, Math.max(...errors), "degrees");
  const { asShot, normalised, stops } = await measureColour({ camera, scene: DAYLIGHT });
  const target = { max: COLOUR_LIMITS.ciede2000 };
  report(`Colour as shot, camera ${camera}`, asShot, "dE00", target);
  report(`Colour with exposure normalised, camera ${camera}`, normalised, "dE00", target);
  report(`Greys above the chart's, camera ${camera}`, stops, "stops");
}

printMachine();
for (const camera of CAMERAS) await reportColour(camera);
for (const source of SOURCES) {
  for (const hasPhase of [true, false]) await reportFocus(source, hasPhase);
}
for (const camera of CAMERAS) await reportExposure(camera);
