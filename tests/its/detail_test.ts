// CameraITS on noise reduction and sharpening, straight from the sensor and through reprocessing.

import assert from "node:assert/strict";
import { mean } from "../support/numbers.ts";
import { byChannel, central, gradientOf, patchSnrsDb, samplesOf } from "./support/measures.ts";
import { exposureOf, findTarget, manual, times } from "./support/requests.ts";
import { JPEG, PRIVATE, YUV } from "./support/station.ts";
import { capableOf, onEachCamera } from "./support/suite.ts";

const FRAMES = 4;
const ZSL = "ZERO_SHUTTER_LAG";
const CHART = { source: "chart" };
const REPROCESSING = { YUV_REPROCESSING: YUV, PRIVATE_REPROCESSING: PRIVATE };

const NOISE = {
  key: "noiseReduction.mode",
  modesKey: "noiseReduction.availableNoiseReductionModes",
  measure: patchSnrsDb,
};

const EDGE = {
  key: "edge.mode",
  modesKey: "edge.availableEdgeModes",
  async measure(frame) {
    const picture = await frame.picture();
    return [mean(samplesOf(picture, gradientOf(picture.luma), central(0.5)))];
  },
};

const reprocesses = (characteristics) =>
  Object.keys(REPROCESSING).some((capability) => capableOf(capability)(characteristics));

const inputFormatsOf = (station) =>
  station.characteristic("request.availableCapabilities")
    .flatMap((capability) => REPROCESSING[capability] ?? []);

const measureEchoed = ({ key, measure }, mode) => (frame) => {
  assert.equal(frame.result.get(key), mode);
  return measure(frame);
};

/** For each advertised mode of a control, its measure averaged over the frames. */
async function direct(station, request, control) {
  await station.configure(station.largest(YUV));
  const averages = {};
  for (const mode of station.characteristic(control.modesKey)) {
    const requests = times(FRAMES, { ...request, [control.key]: mode });
    averages[mode] = byChannel(await station.burst(requests, measureEchoed(control, mode))).map(
      mean,
    );
  }
  return averages;
}

/** As `direct`, but each frame is captured in ZSL modes and then reprocessed in every mode. */
async function reprocessed(station, request, control, inputFormat, outputFormat) {
  const modes = station.characteristic(control.modesKey);
  assert.ok(modes.includes(ZSL), `${control.key} has no ${ZSL}`);
  await station.configureReprocessing(inputFormat, station.largest(outputFormat));
  const measured = modes.map(() => []);
  for (const input of times(FRAMES, { ...request, [NOISE.key]: ZSL, [EDGE.key]: ZSL })) {
    await station.shoot(input, async (frame) => {
      for (const [at, mode] of modes.entries()) {
        // The other control goes back to the template's mode, as in a direct shot.
        const changes = { [NOISE.key]: "HIGH_QUALITY", [EDGE.key]: "HIGH_QUALITY" };
        changes[control.key] = mode;
        measured[at].push(
          await station.reprocess(frame, changes, measureEchoed(control, mode), [1]),
        );
      }
    }, [0]);
  }
  return Object.fromEntries(modes.map((mode, at) => [mode, byChannel(measured[at]).map(mean)]));
}

function holdNoiseOrder(figures, snrsDb, where) {
  const over = (mode, other) => snrsDb[mode].map((snr, channel) => snr - snrsDb[other][channel]);
  figures.hold("HQ over OFF, dB", over("HIGH_QUALITY", "OFF"), ">", 0, where);
  for (const mode of snrsDb.MINIMAL ? ["FAST", "MINIMAL"] : ["FAST"]) {
    figures.hold(`${mode} over OFF, dB`, over(mode, "OFF"), ">", -3, where);
    figures.hold(`${mode} over HQ, dB`, over(mode, "HIGH_QUALITY"), "<", 3, where);
  }
  if (!snrsDb[ZSL]) return;
  const like = snrsDb.MINIMAL ? "MINIMAL" : "OFF";
  figures.hold(`ZSL from ${like}, dB`, over(ZSL, like).map(Math.abs), "≤", 3, where);
}

onEachCamera("param_noise_reduction", {}, async (station, figures) => {
  const request = manual((await findTarget(station)).highIso);
  holdNoiseOrder(figures, await direct(station, request, NOISE));
});

onEachCamera("reprocess_noise_reduction", { needs: reprocesses }, async (station, figures) => {
  const request = manual((await findTarget(station)).highIso);
  for (const format of inputFormatsOf(station)) {
    holdNoiseOrder(figures, await reprocessed(station, request, NOISE, format, JPEG), format);
  }
});

async function focusedRequest(station) {
  const converged = await station.converge();
  const focus = { "lens.focusDistance": converged.require("lens.focusDistance") };
  return manual(exposureOf(converged), focus);
}

const ratio = (sharpness, mode, other) => sharpness[mode][0] / sharpness[other][0];

onEachCamera("edge_enhancement", { scene: CHART }, async (station, figures) => {
  const sharpness = await direct(station, await focusedRequest(station), EDGE);
  figures.hold("HQ / OFF", ratio(sharpness, "HIGH_QUALITY", "OFF"), ">", 1);
  figures.hold("FAST / OFF", ratio(sharpness, "FAST", "OFF"), ">", 0.9);
  figures.hold("HQ / FAST", ratio(sharpness, "HIGH_QUALITY", "FAST"), ">", 0.9);
});

onEachCamera("reprocess_edge_enhancement", {
  scene: CHART,
  needs: reprocesses,
}, async (station, figures) => {
  const request = await focusedRequest(station);
  const holdOrder = (sharpness, where) => {
    figures.hold("HQ / OFF", ratio(sharpness, "HIGH_QUALITY", "OFF"), "≥", 1, where);
    figures.hold("ZSL from OFF", Math.abs(ratio(sharpness, ZSL, "OFF") - 1), "≤", 0.15, where);
    figures.hold("FAST / OFF", ratio(sharpness, "FAST", "OFF"), ">", 0.85, where);
    figures.hold("HQ / FAST", ratio(sharpness, "HIGH_QUALITY", "FAST"), ">", 0.85, where);
    return ratio(sharpness, "HIGH_QUALITY", "OFF");
  };
  const directGain = holdOrder(await direct(station, request, EDGE), "direct");
  for (const format of inputFormatsOf(station)) {
    const gain = holdOrder(await reprocessed(station, request, EDGE, format, YUV), format);
    figures.hold("reprocessed / direct HQ gain", gain / directGain, "≥", 0.85, format);
  }
});
