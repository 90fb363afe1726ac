// What one sensor's readout comes to: its result, and the source of each of its buffers.

import { classOf } from "../../hal/buffers/formats.ts";
import type { Heap } from "../../hal/buffers/heap.ts";
import { type Rect, rectOf, sameSize } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import type { ShadowLift } from "../../imaging/isp/tone/shadow_survey.ts";
import { HALVED_VARIANCE } from "../../imaging/raw/halve.ts";
import { NoiseWatch } from "../../imaging/raw/noise_estimate.ts";
import { framingOf, onPicture, viewOf, zoomOf } from "../../requests/framing.ts";
import type { FillSource } from "../../requests/plan/fill_order.ts";
import type { Exposure, Output, PlannedFrame, Readout } from "../../requests/plan/frames.ts";
import { IspChoices, NO_ENHANCEMENT } from "../../requests/plan/isp_choices.ts";
import { renderedCurve, shadowLiftOf } from "../../requests/plan/own_rendering.ts";
import { halvingModeFor } from "../../requests/plan/readout_choice.ts";
import { finalResult } from "../../requests/plan/result_metadata.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import { type ConfiguredStream, imageSizeOf } from "../../requests/streams/configured_stream.ts";
import { type SteadiedWindow, VideoStabiliser } from "./video_stabiliser.ts";

export interface ReadoutOutcome {
  /** With every key. */
  readonly result: Metadata;
  sourceFor(output: Output): FillSource;
}

/** ON steadies only what is recorded. PREVIEW_STABILIZATION steadies every stream. */
function isSteadied({ useCase }: ConfiguredStream, settings: Metadata): boolean {
  return useCase === "DEFAULT" || useCase === "VIDEO_RECORD" ||
    settings.get("android.control.videoStabilizationMode") !== "ON";
}

/** A merged burst stands in for its first frame. */
function asMerged(exposure: Exposure, readout: Readout): [Exposure, Readout] {
  if (!readout.merged) return [exposure, readout];
  const { frame } = exposure, { boost, frameCount, ...merged } = readout.merged;
  return [
    { ...exposure, frame: { ...frame, ae: { ...frame.ae, boost } } },
    { ...merged, summary: { ...readout.summary, "camhal.merge.frameCount": frameCount } },
  ];
}

/** For one sensor. It remembers where video stabilisation had got to. */
export class ReadoutOutcomes {
  readonly choices: IspChoices;
  readonly #sensorConfig: SensorConfig;
  readonly #heap: Heap;
  readonly #noise = new NoiseWatch();
  readonly #stabiliser: VideoStabiliser;

  constructor(sensorConfig: SensorConfig, heap: Heap) {
    this.#heap = heap;
    this.#sensorConfig = sensorConfig;
    this.#stabiliser = new VideoStabiliser(sensorConfig.traits.activeArray);
    this.choices = new IspChoices(sensorConfig);
  }

  /** `taken` has the frame as that sensor has it. */
  of(taken: Exposure, read: Readout): ReadoutOutcome {
    const [exposure, readout] = asMerged(taken, this.#withNoise(read));
    const { frame, timestampNs } = exposure;
    const { settings } = frame.controls;
    const { picture, memory, report, forRaw, withBokeh, halved } = readout;
    const { traits, traits: { activeArray } } = this.#sensorConfig;
    const asked = rectOf(settings.require("android.scaler.cropRegion"));
    const { region, roll } = this.#steadied(asked, exposure, readout);
    const shading = this.choices.shadingOf(settings);
    const outcome = { timestamp: BigInt(timestampNs), readout, region, shading };

    const { shadowLift, curve } = this.#toned(frame, readout);

    const sourceFor = ({ stream }: Output): FillSource => {
      const framing = isSteadied(stream, settings)
        ? { ...framingOf(settings, region, activeArray), roll }
        : framingOf(settings, asked, activeArray);
      const shape = { ...imageSizeOf(stream, settings), rotation: stream.rotation };
      if ("planes" in picture) {
        const view = viewOf(onPicture(framing, activeArray, picture), shape);
        return { kind: "input", memory, traits, view, enhancement: NO_ENHANCEMENT };
      }
      const view = viewOf(framing, shape);
      const mode = halved && halvingModeFor(this.#sensorConfig, frame, stream);
      if (mode) {
        const { shot = 0, read = 0 } = report.noise ?? {};
        const noise = { shot: shot * HALVED_VARIANCE, read: read * HALVED_VARIANCE };
        const isp = { ...this.choices.forCapture({ ...frame, mode }, stream, noise), shadowLift };
        return { kind: "raw", memory: halved.memory, traits, view, raw: halved.picture, isp };
      }
      const isp = { ...this.choices.forCapture(frame, stream, report.noise), shadowLift };
      if (stream.offer.isDepth) {
        const isCorrected = isp.distortion !== undefined;
        return {
          kind: "depth",
          memory,
          traits,
          view,
          depth: report.depth!,
          isCorrected,
          breathing: report.breathing,
        };
      }
      const special = classOf(stream.format) !== "raw"
        ? withBokeh
        : forRaw && sameSize(forRaw.picture, stream)
        ? forRaw
        : undefined;
      return {
        kind: "raw",
        memory: special?.memory ?? memory,
        traits,
        view,
        raw: special?.picture ?? picture,
        isp,
      };
    };
    return { result: finalResult(this.#sensorConfig, frame, { ...outcome, curve }), sourceFor };
  }

  #toned(
    frame: PlannedFrame,
    { picture, report }: Readout,
  ): { shadowLift?: ShadowLift; curve: MetadataEntries } {
    if ("planes" in picture) return { curve: {} };
    const isp = this.choices.forCapture(frame, { ...picture, useCase: "DEFAULT" }, report.noise);
    const shadowLift = shadowLiftOf(this.#heap, frame, picture, isp);
    return { shadowLift, curve: renderedCurve({ ...isp, shadowLift }) };
  }

  /** A Bayer sensor that has no noise model gets one from its frames. */
  #withNoise(readout: Readout): Readout {
    const { picture, report } = readout;
    if (report.noise || "planes" in picture) return readout;
    return {
      ...readout,
      report: { ...report, noise: this.#noise.noiseOf(this.#heap, picture, report.sensitivity) },
    };
  }

  /** The crop region that the frame really gets, in the coordinates of metadata. */
  #steadied(
    region: Rect,
    { frame: { controls: { settings } }, timestampNs }: Exposure,
    { report }: Readout,
  ): SteadiedWindow {
    if (settings.get("android.control.videoStabilizationMode") === "OFF") {
      this.#stabiliser.reset();
      return { region, roll: 0 };
    }
    const shift = (report.imageShift ?? [0, 0]).map((pixels) => pixels * zoomOf(settings));
    return this.#stabiliser.steady(region, { shift, roll: report.imageRoll ?? 0 }, timestampNs);
  }
}
