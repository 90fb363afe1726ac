// CameraITS on auto-exposure and white balance, before a grey card.

import assert from "node:assert/strict";
import { valuesOf } from "../support/cameras.ts";
import { range } from "../support/numbers.ts";
import {
  byChannel,
  distances,
  highest,
  patchLuma,
  patchMeans,
  rises,
  spread,
} from "./support/measures.ts";
import { numbersOf } from "./support/pictures.ts";
import {
  AUTO,
  balanceOf,
  exposureOf,
  findTarget,
  GAMMA_CURVE,
  LINEAR,
  manual,
  times,
} from "./support/requests.ts";
import { YUV } from "./support/station.ts";
import { onEachCamera } from "./support/suite.ts";

const AE_LOCK = { ...AUTO, "control.aeLock": true };
const BOTH_LOCKS = { ...AE_LOCK, "control.awbLock": true };
const SATURATED = 250 / 255;

const balanceTermsOf = (result) => [
  ...result.require("colorCorrection.gains"),
  ...numbersOf(result.require("colorCorrection.transform")),
];

onEachCamera("3a", {}, async (station, figures) => {
  const result = await station.converge();
  assert.equal(result.require("colorCorrection.gains").length, 4);
  assert.equal(result.require("colorCorrection.transform").length, 9);
  assert.ok(!balanceTermsOf(result).some(Number.isNaN));
  figures.hold("ISO", exposureOf(result).iso, ">", 0);
  figures.hold("exposure, ms", exposureOf(result).exposureNs / 1e6, ">", 0);
  figures.hold("focus, dioptres", result.require("lens.focusDistance"), "≥", 0);
});

onEachCamera("ae_precapture_trigger", {}, async (station, figures) => {
  const trigger = { "control.aePrecaptureTrigger": "START" };
  const statesOf = async (requests) => valuesOf(await station.burst(requests), "control.aeState");
  const off = manual((await findTarget(station)).lowIso);
  assert.deepEqual(
    await statesOf([...times(4, off), { ...off, ...trigger }]),
    times(5, "INACTIVE"),
  );
  assert.match((await statesOf([AUTO]))[0], /^(SEARCHING|CONVERGED)$/);
  assert.match(
    (await statesOf([{ ...AUTO, ...trigger }]))[0],
    /^(SEARCHING|CONVERGED|PRECAPTURE)$/,
  );
  let batches = 1;
  while (batches <= 5 && (await statesOf(times(8, AUTO))).at(-1) !== "CONVERGED") batches++;
  figures.hold("batches to converge", batches, "≤", 5);
});

onEachCamera("auto_vs_manual", {}, async (station, figures) => {
  const converged = await station.converge();
  const terms = balanceTermsOf(converged);
  const fedBack = manual(exposureOf(converged), balanceOf(converged));
  const auto = await station.shoot(AUTO);
  for (const result of await station.burst([fedBack, { ...fedBack, ...GAMMA_CURVE }])) {
    figures.hold("manual from 3A", distances(balanceTermsOf(result), terms), "≤", 0.05);
  }
  distances(balanceTermsOf(auto), terms).forEach((distance, at) =>
    figures.hold("auto from 3A", distance, "≤", 0.1 + 0.25 * Math.abs(terms[at]))
  );
});

const stepsPerStop = (station) => {
  const [above, below] = station.characteristic("control.aeCompensationStep");
  return Math.round(below / above);
};

/** The lumas of the LOCKED frames among eight. The eighth must be one of them. */
async function lockedLumas(station, request, steps) {
  const frames = await station.burst(
    times(8, { ...request, "control.aeExposureCompensation": steps }),
    async (frame) => ({ result: frame.result, luma: await patchLuma(frame) }),
  );
  const isLocked = ({ result }) => result.get("control.aeState") === "LOCKED";
  assert.ok(isLocked(frames.at(-1)), `AE is not LOCKED at compensation ${steps}`);
  assert.equal(frames.at(-1).result.get("control.aeExposureCompensation"), steps);
  return frames.filter(isLocked).map(({ luma }) => luma);
}

onEachCamera("ev_compensation_basic", {}, async (station, figures) => {
  await station.converge();
  await station.shoot(AE_LOCK);
  const lumas = [];
  for (const stops of range(5, -2)) {
    const locked = await lockedLumas(station, AE_LOCK, stops * stepsPerStop(station));
    figures.hold(
      "locked frames' spread",
      spread(locked) / highest(locked),
      "≤",
      0.05,
      `${stops} EV`,
    );
    lumas.push(locked.at(-1));
  }
  while (lumas.at(-2) >= SATURATED) lumas.pop();
  figures.hold("steps kept", lumas.length, "≥", 3);
  figures.hold("rise in luma", rises(lumas), ">", 0);
});

onEachCamera("ev_compensation_advanced", {}, async (station, figures) => {
  await station.converge();
  await station.shoot(BOTH_LOCKS);
  const [low, high] = station.characteristic("control.aeCompensationRange")
    .map((steps) => Math.trunc(steps / stepsPerStop(station)));
  const lumas = new Map();
  for (const stops of range(high - low + 1, low)) {
    const request = { ...BOTH_LOCKS, ...LINEAR };
    lumas.set(stops, (await lockedLumas(station, request, stops * stepsPerStop(station))).at(-1));
  }
  for (const [stops, luma] of lumas) {
    const predicted = Math.min(1, lumas.get(0) * 2 ** stops);
    const limit = predicted >= 0.75 ? 0.1 : 0.05;
    figures.hold("luma from prediction", Math.abs(luma - predicted), "≤", limit, `${stops} EV`);
  }
});

onEachCamera("locked_burst", {}, async (station, figures) => {
  await station.converge();
  await station.shoot(BOTH_LOCKS);
  await station.configure(station.largest(YUV));
  const means = await station.burst(times(8, BOTH_LOCKS), patchMeans);
  const isManual = station.characteristic("request.availableCapabilities").includes(
    "MANUAL_SENSOR",
  );
  figures.hold("mean", means, ">", 0.1);
  figures.hold("spread", byChannel(means).map(spread), "<", isManual ? 0.01 : 0.03);
});
