// AWB's error on public pictures, beside grey world and shades of grey. GEHLER_SHI names the folder
// that holds `numpy_data` and `numpy_labels`.

import { existsSync } from "node:fs";
import { join } from "node:path";
import sharp from "../../deps/sharp.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { ColourCalibration, neutralOf } from "../../imaging/colour/calibration.ts";
import { multiply, transform } from "../../imaging/colour/matrix.ts";
import {
  adaptation,
  D65,
  SRGB_TO_XYZ,
  srgbToLinear,
  whiteOf,
} from "../../imaging/colour/spaces.ts";
import { ZONE_COUNT } from "../../imaging/statistics/statistics.ts";
import { estimateIlluminant } from "../../imaging/three_a/illuminant_estimate.ts";
import { usualLight } from "../../imaging/three_a/possible_lights.ts";
import { report } from "../report.ts";
import { degreesBetween } from "../three_a/colour.ts";
import { meanOf, openViewfinder, type Setup } from "../three_a/viewfinder.ts";
import { readGehlerShi } from "./gehler_shi.ts";

export const WHITE_BALANCE_LIMITS = { mean: 3.2, anyLight: 4.2, worstQuarter: 8 };
const KELVINS = [2850, 4000, 5500, 7500];

export const KODAK = join(import.meta.dirname!, "../../../shared/samples/kodak");
/** The pictures that AWB's constants were chosen on. */
const TUNED_ON = /kodim(01|02|03|07|09|13|19|21|23)/;
/** Each peer takes this power mean of every channel. */
const PEERS = { "shades of grey": 6, "grey world": 1 };
const FRAMES = 20;

/** In degrees: camhal's, then each peer's. */
type Errors = readonly number[];

function peerErrors(colours: readonly (readonly number[])[], light: readonly number[]): number[] {
  return Object.values(PEERS).map((power) => {
    const channels = [0, 1, 2].map((at) => colours.map((rgb) => Math.max(0, rgb[at]) ** power));
    return degreesBetween(channels.map((values) => meanOf(values) ** (1 / power)), light);
  });
}

/** A camera is opened on the picture. The peers get the same view in its colours, free of noise. */
export async function measurePicture(source: string, kelvin: number, setup: Setup = {}) {
  await using camera = await openViewfinder({ ...setup, scene: { source, kelvin } });
  const last = (await camera.stream(FRAMES)).at(-1)!;
  const calibration = new ColourCalibration(camera.characteristics);
  const light = neutralOf(calibration.greyUnder(kelvin));
  const found = last.require("android.sensor.neutralColorPoint").map(ratioOf);

  const codes = await sharp(source).resize(160, 120).removeAlpha().raw().toBuffer();
  const toLit = multiply(adaptation(D65, whiteOf(kelvin)), SRGB_TO_XYZ);
  const toSensor = multiply(calibration.xyzToSensor(kelvin), toLit);
  const colours = Array.from(
    { length: codes.length / 3 },
    (_, at) => transform(toSensor, [0, 1, 2].map((own) => srgbToLinear(codes[at * 3 + own] / 255))),
  );
  return [degreesBetween(found, light), ...peerErrors(colours, light)];
}

const worstQuarterOf = (errors: readonly number[]) =>
  meanOf(errors.toSorted((a, b) => b - a).slice(0, Math.ceil(errors.length / 4)));

function reportErrors(name: string, rows: readonly Errors[], max: number, summarise = meanOf) {
  const [own, ...peers] = rows[0].map((_, at) => summarise(rows.map((errors) => errors[at])));
  report(`AWB, ${name}`, own, "degrees", { max });
  Object.keys(PEERS).forEach((peer, at) => report(`  ${peer}`, peers[at], "degrees"));
}

async function reportKodak(): Promise<void> {
  if (!existsSync(KODAK)) return console.log(`AWB, Kodak: skipped, as there is no ${KODAK}`);
  const names = [...Deno.readDirSync(KODAK)].map(({ name }) => name).sort();
  const runs: { name: string; kelvin: number; errors: Errors }[] = [];
  for (const name of names.filter((name) => name.endsWith(".png"))) {
    for (const kelvin of KELVINS) {
      runs.push({ name, kelvin, errors: await measurePicture(join(KODAK, name), kelvin) });
    }
  }
  const reportPart = (part: string, own: typeof runs, max: number) =>
    own.length > 0 && reportErrors(`Kodak, ${part}`, own.map(({ errors }) => errors), max);
  const { mean, anyLight } = WHITE_BALANCE_LIMITS;
  reportPart("held out", runs.filter(({ name }) => !TUNED_ON.test(name)), mean);
  reportPart("all", runs, mean);
  for (const kelvin of KELVINS) {
    reportPart(`all at ${kelvin} K`, runs.filter((run) => run.kelvin === kelvin), anyLight);
  }
}

function reportGehlerShi(): void {
  const folder = Deno.env.get("GEHLER_SHI");
  if (!folder) return console.log("AWB, Gehler-Shi: skipped, as GEHLER_SHI is not set");
  const weights = new Float32Array(ZONE_COUNT).fill(1 / ZONE_COUNT);
  const rows = readGehlerShi(folder).map(({ zones, calibration, light }) => {
    const { grey } = estimateIlluminant(zones, weights, calibration, usualLight(calibration));
    const colours = [...zones.green].map((green, at) => [zones.red[at], green, zones.blue[at]])
      .filter((_, at) => zones.clipped[at] === 0);
    return [degreesBetween(neutralOf(grey), light), ...peerErrors(colours, light)];
  });
  // Every third picture was looked at while the method was chosen.
  const parts = { "held out": rows.filter((_, at) => at % 3 > 0), all: rows };
  const { mean, worstQuarter } = WHITE_BALANCE_LIMITS;
  for (const [part, own] of Object.entries(parts)) {
    reportErrors(`Gehler-Shi, ${part}`, own, mean);
    reportErrors(`Gehler-Shi, ${part}, worst quarter`, own, worstQuarter, worstQuarterOf);
  }
}

export async function reportWhiteBalance(): Promise<void> {
  await reportKodak();
  reportGehlerShi();
}

if (import.meta.main) await reportWhiteBalance();
