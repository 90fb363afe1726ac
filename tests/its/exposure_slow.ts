// CameraITS on manual exposure, ISO and flash, before a grey card.

import assert from "node:assert/strict";
import { mean, range } from "../support/numbers.ts";
import {
  byChannel,
  central,
  fitLine,
  gradientOf,
  highest,
  meansOf,
  patchMeans,
  rises,
  samplesOf,
  spread,
} from "./support/measures.ts";
import {
  exposureOf,
  extremesOf,
  findTarget,
  GAMMA,
  GAMMA_CURVE,
  LINEAR,
  longer,
  manual,
  times,
} from "./support/requests.ts";
import { VGA } from "./support/station.ts";
import { onEachCamera } from "./support/suite.ts";

onEachCamera("black_white", {}, async (station, figures) => {
  await station.configure(VGA);
  const means = await station.burst(extremesOf(station).map((end) => manual(end)), patchMeans);
  const [dark, bright] = means.map((levels) => levels.map((level) => level * 255));
  figures.hold("dark, of 255", dark, "<", 6);
  figures.hold("bright, of 255", bright, ">", 249);
  figures.hold("bright channels' spread", spread(bright), "≤", 2);
});

onEachCamera("burst_sameness_manual", {}, async (station, figures) => {
  const burst = times(50, manual((await findTarget(station)).lowIso));
  const means = [
    ...await station.burst(burst, patchMeans),
    ...await station.burst(burst, patchMeans),
  ];
  figures.hold("spread", byChannel(means).map(spread), "≤", 0.02);
});

const allowedShortfall = (exposureNs) => 0.03 + 0.97 * Math.max(0, 1 - exposureNs / 6e6);

onEachCamera("exposure", {}, async (station, figures) => {
  const { iso, exposureNs } = (await findTarget(station)).lowIso;
  const [low, high] = extremesOf(station);
  const factors = range(60).map((thirds) => 2 ** (thirds / 3))
    .filter((factor) => iso * factor < high.iso && exposureNs / factor > low.exposureNs);
  const asked = factors.map((factor) => Math.round(iso * factor))
    .map((raised) => ({ iso: raised, exposureNs: Math.round(iso * exposureNs / raised) }));
  const means = await station.burst(asked.map((each) => manual(each, LINEAR)), async (frame) => {
    const [wanted, used] = [asked[frame.index], exposureOf(frame.result)];
    const [isoShare, timeShare] = [used.iso / wanted.iso, used.exposureNs / wanted.exposureNs];
    figures.hold("reported / requested", [isoShare, timeShare], "≤", 1);
    figures.hold("ISO shortfall", 1 - isoShare, "<", 0.1);
    figures.hold("exposure shortfall", 1 - timeShare, "<", allowedShortfall(wanted.exposureNs));
    return (await patchMeans(frame)).map((level) => level / isoShare / timeShare);
  });
  for (const levels of byChannel(means)) {
    const { intercept } = fitLine(factors, levels);
    figures.hold("spread", spread(levels), "<", factors.at(-1) >= 64 ? 0.06 : 0.045);
    figures.hold("lowest level", levels, ">", 0.1);
    figures.hold("highest level", levels, "<", 0.9);
    figures.hold("from intercept", levels.map((level) => Math.abs(level - intercept)), "<", 0.1);
  }
});

onEachCamera("latching", {}, async (station, figures) => {
  const base = longer((await findTarget(station)).lowIso, 0.5);
  const exposures = { B: base, I: { ...base, iso: 2 * base.iso }, E: longer(base, 2) };
  const order = [..."BBIIBBEBIBEBEE"];
  const means = await station.burst(order.map((kind) => manual(exposures[kind])), patchMeans);
  const [, greens] = byChannel(means);
  greens.forEach((green, at) => {
    const [name, relation] = order[at] === "B" ? ["B", "≤"] : ["I and E", ">"];
    figures.hold(`${name} less the average`, green - mean(greens), relation, 0, `frame ${at}`);
  });
});

onEachCamera("linearity", {}, async (station, figures) => {
  const { iso, exposureNs } = (await findTarget(station)).midIso;
  const isos = range(5, 1).map((sixths) => Math.round(iso * sixths / 6));
  const requests = isos.map((iso) =>
    manual({ iso, exposureNs }, { ...GAMMA_CURVE, "blackLevel.lock": true })
  );
  const means = await station.burst(requests, async (frame) => {
    const picture = await frame.picture();
    const rgb = picture.rgb.map((channel) => (x, y) => channel(x, y) ** GAMMA);
    return meansOf({ ...picture, rgb });
  });
  for (const levels of byChannel(means)) {
    const { slope, residual } = fitLine(isos, levels);
    figures.hold("slope", slope, ">", 0);
    figures.hold("squared residual", residual, "≤", 0.0003);
  }
});

onEachCamera("param_exposure_time", {}, async (station, figures) => {
  const { lowIso } = await findTarget(station);
  const requests = [0.8, 0.9, 1, 1.1, 1.2].map((factor) => manual(longer(lowIso, factor)));
  figures.hold("rise", byChannel(await station.burst(requests, patchMeans)).map(rises), ">", 0);
});

onEachCamera("param_sensitivity", {}, async (station, figures) => {
  const { lowIso, midIso: { exposureNs }, highIso } = await findTarget(station);
  const requests = range(5).map((step) =>
    manual({ iso: lowIso.iso + step * (highIso.iso - lowIso.iso) / 4, exposureNs })
  );
  figures.hold("rise", byChannel(await station.burst(requests, patchMeans)).map(rises), ">", 0);
});

/** The light that a flash adds depends on how far the card is. This is the ITS rig's distance. */
const RIG_METRES = 0.31;

onEachCamera("param_flash_mode", {
  scene: { source: "grey", distance: RIG_METRES },
  needs: (characteristics) => characteristics.get("flash.info.available"),
}, async (station, figures) => {
  const half = longer((await findTarget(station)).lowIso, 0.5);
  await station.configure(VGA);
  const lumaUnder = (mode) =>
    station.shoot(manual(half, { ...LINEAR, "flash.mode": mode }), async (frame) => {
      assert.equal(frame.result.get("flash.mode"), mode);
      assert.equal(["FIRED", "PARTIAL"].includes(frame.result.get("flash.state")), mode !== "OFF");
      const picture = await frame.picture();
      const samples = samplesOf(picture, picture.luma, central(1));
      return (x, y) => samples[y * picture.width + x];
    });
  const unlit = await lumaUnder("OFF");
  for (const [mode, limit] of [["SINGLE", 0.1], ["TORCH", 0.05]]) {
    const lit = await lumaUnder(mode);
    const added = (x, y) => lit(x, y) - unlit(x, y);
    const peak = highest(samplesOf(VGA, gradientOf(added), central(0.25)));
    if (peak > 0.1) figures.hold(`${mode} peak gradient`, peak, ">", 0.1);
    else figures.hold(`${mode} adds`, mean(samplesOf(VGA, added, central(0.25))), ">", limit);
  }
});
