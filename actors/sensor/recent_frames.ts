// The last few RAWs of a preview that has android.control.enableZsl on. A still may be made from one.

import { classOf } from "../../hal/buffers/formats.ts";
import { sameSize } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName } from "../../hal/metadata/tag_types.ts";
import { TAGS } from "../../hal/metadata/tags.ts";
import { type Clock, NS_PER_MS } from "../../hal/time/clock.ts";
import { burstPlanOf } from "../../requests/plan/burst_plan.ts";
import {
  type Exposure,
  givesQuadBayer,
  type Output,
  type PlannedFrame,
  type Readout,
} from "../../requests/plan/frames.ts";
import { isPicture } from "../../requests/streams/configured_stream.ts";
import { covers } from "../../sensors/readout_modes.ts";

interface Kept {
  readonly exposure: Exposure;
  readonly readout: Readout;
  readonly readOutNs: number;
  readonly letGo: () => void;
}

/** Enough to reach back past the requests that were ahead of the still. */
const MAX_KEPT = 4;
const MAX_AGE_NS = 250 * NS_PER_MS;

/** What went into the RAW, or into the result that describes it. A still must ask for the same. */
const SHAPING_KEYS = TAGS.filter(({ name, kinds, id }) =>
  id !== null && kinds.includes("controls") &&
  /^android\.(control|flash|led|lens|sensor|statistics)\./.test(name) &&
  !/captureIntent|faceDetectMode|lensShadingMapMode|settingsOverride|Trigger/.test(name)
).map(({ name }) => name as TagName);

/** The manual values that each routine overrules unless it is off. */
const OVERRULED: Record<"ae" | "af", readonly TagName[]> = {
  ae: [
    "android.sensor.exposureTime",
    "android.sensor.frameDuration",
    "android.sensor.sensitivity",
    "android.control.postRawSensitivityBoost",
  ],
  af: ["android.lens.focusDistance"],
};

function shapingOf({ controls: { settings } }: PlannedFrame): Metadata {
  const overruled = (["ae", "af"] as const)
    .filter((name) => settings.get(`android.control.${name}Mode`) !== "OFF")
    .flatMap((name) => OVERRULED[name]);
  return settings.pick(SHAPING_KEYS.filter((key) => !overruled.includes(key)));
}

function isPlain(
  { controls: { settings }, sensorPlans, ae, faults, outputs }: PlannedFrame,
): boolean {
  return settings.get("android.control.enableZsl") === true && sensorPlans.length === 1 &&
    ae.flashPower === 0 && faults.length === 0 &&
    settings.get("android.control.videoStabilizationMode") === "OFF" &&
    settings.get("android.control.extendedSceneMode") === "DISABLED" &&
    outputs.every(({ stream }) => !stream.offer.isDepth);
}

const isStill = ({ controls }: PlannedFrame) =>
  controls.settings.get("android.control.captureIntent") === "STILL_CAPTURE";

function serves({ exposure: { frame: past }, readOutNs }: Kept, still: PlannedFrame): boolean {
  const { sensorConfig } = still.sensorPlans[0];
  const fits = ({ stream }: Output) =>
    classOf(stream.format) === "raw"
      ? sameSize(past.mode, stream) && !givesQuadBayer(still, sensorConfig.traits)
      : !isPicture(stream) || covers(past.mode, stream.offer);
  return still.submittedNs - readOutNs <= MAX_AGE_NS &&
    past.sensorPlans[0].sensorConfig === sensorConfig && still.outputs.every(fits) &&
    shapingOf(still).equals(shapingOf(past));
}

export class RecentFrames {
  readonly #clock: Clock;
  /** Oldest first. */
  readonly #kept: Kept[] = [];

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  note(exposure: Exposure, readout: Readout): void {
    if (!isPlain(exposure.frame) || isStill(exposure.frame)) return this.clear();
    const letGo = readout.memory.hold();
    const { picture, memory, report, summary } = readout;
    this.#kept.push({
      exposure,
      readout: { picture, memory, report, summary },
      letGo,
      readOutNs: this.#clock.now(),
    });
    this.#drop(this.#kept.length - MAX_KEPT);
  }

  hasOneFor(still: PlannedFrame): boolean {
    return this.#placeFor(still) >= 0;
  }

  /** Gives `use` the still as that past frame was exposed. No frame serves twice. */
  spend(still: PlannedFrame, use: (exposure: Exposure, readout: Readout) => void): void {
    const place = this.#placeFor(still);
    const { exposure: { frame: { ae, af, awb, mode, faces }, timestampNs }, readout } =
      this.#kept[place];
    const frame = {
      ...still,
      faces,
      sensorPlans: [{ ...still.sensorPlans[0], mode }],
      ae: { ...ae, state: still.ae.state },
      af: { ...af, state: still.af.state },
      awb: { ...awb, state: still.awb.state },
    };
    use({ frame, timestampNs }, readout);
    this.#drop(place + 1);
  }

  clear(): void {
    this.#drop(this.#kept.length);
  }

  /** The newest that was there when the still was asked for, or else the first after it. */
  #placeFor(still: PlannedFrame): number {
    if (!isStill(still) || !isPlain(still) || burstPlanOf(still)) return -1;
    const seen = this.#kept.findLastIndex((kept) =>
      kept.readOutNs <= still.submittedNs && serves(kept, still)
    );
    return seen >= 0 ? seen : this.#kept.findIndex((kept) => serves(kept, still));
  }

  #drop(count: number): void {
    for (const { letGo } of this.#kept.splice(0, count)) letGo();
  }
}
