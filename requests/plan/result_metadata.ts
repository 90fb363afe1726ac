// A frame's two partial results. They hold what the frame was really given, and share no key.

import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { CENTRE_LENS } from "../../hal/characteristics/in_sensor_zoom.ts";
import { CALIBRATION_KEYS } from "../../hal/characteristics/pipeline.ts";
import { type Rect, rectOf, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName, TagValue } from "../../hal/metadata/tag_types.ts";
import { neutralOf } from "../../imaging/colour/calibration.ts";
import type { ShadingMap } from "../../imaging/raw/shading.ts";
import { sharesOf, stretchedOnto, unzoomed, wholeRectValues } from "../framing.ts";
import type { OpenCamera } from "../open_camera.ts";
import type { SensorConfig } from "../sensor_configs.ts";
import { REGION_KEYS } from "../settings/settings_rules.ts";
import { faceEntries } from "./face_metadata.ts";
import { givesQuadBayer, type PlannedFrame, type Readout } from "./frames.ts";

const EARLY_KEYS: readonly TagName[] = [
  "android.control.aeState",
  "android.control.afState",
  "android.control.awbState",
  "android.control.aeLock",
  "android.control.aeMode",
  "android.control.aePrecaptureTrigger",
  "android.control.afMode",
  "android.control.afTrigger",
  "android.control.awbLock",
  "android.control.awbMode",
  "android.control.mode",
];

const WITHOUT_EARLY: MetadataEntries = Object.fromEntries(
  EARLY_KEYS.map((key) => [key, undefined]),
);

/** Where 3A stands for this frame. It is known before the exposure starts. */
export function earlyResult(
  { traits }: Pick<SensorConfig, "traits">,
  { controls, ae, af, awb }: PlannedFrame,
): Metadata {
  return controls.settings.pick(EARLY_KEYS).with({
    "android.control.aeState": ae.state,
    "android.control.afState": af.state,
    "android.control.awbState": awb.state,
  }).pick(traits.resultKeys);
}

/** Settings repeat for many frames, and so does this much of their results. */
const steadyParts = new WeakMap<Metadata, { traits: CameraTraits; part: Metadata }>();

function steadyPartOf(settings: Metadata, traits: CameraTraits): Metadata {
  if (steadyParts.get(settings)?.traits !== traits) {
    const part = settings.with(traits.characteristics.pick(CALIBRATION_KEYS)).with(WITHOUT_EARLY);
    steadyParts.set(settings, { traits, part });
  }
  return steadyParts.get(settings)!.part;
}

/** It has every key, also those that the camera does not report. */
export function finalResult(
  { traits, calibration, physicalId }: SensorConfig,
  frame: PlannedFrame,
  outcome: {
    timestamp: bigint;
    readout: Readout;
    region: Rect;
    shading: ShadingMap;
    curve: MetadataEntries;
  },
): Metadata {
  const { controls: { settings }, ae, af, awb } = frame;
  const { timestamp, readout: { report, summary }, region, shading, curve } = outcome;
  const { noise } = report;
  const hyperfocal = traits.characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  const sharpAt = traits.maxDioptres > 0 ? report.focusDioptres : hyperfocal;
  const wantsMap = settings.get("android.statistics.lensShadingMapMode") === "ON";
  const isManualMatrix = settings.get("android.colorCorrection.mode") === "TRANSFORM_MATRIX";
  return steadyPartOf(settings, traits).with({
    ...isManualMatrix ? {} : {
      "android.colorCorrection.gains": awb.gains,
      "android.colorCorrection.transform": awb.matrix,
    },
    "android.control.afSceneChange": af.hasSceneChanged ? "DETECTED" : "NOT_DETECTED",
    "android.control.postRawSensitivityBoost": ae.boost,
    "android.control.settingsOverride": frame.overriddenBy === undefined ? "OFF" : "ZOOM",
    // The tag is an int32 that holds an unsigned number.
    "android.control.settingsOverridingFrameNumber": (frame.overriddenBy ?? frame.frameNumber) | 0,
    "android.flash.state": flashStateOf(traits, report.flashPower),
    "android.lens.focusDistance": report.focusDioptres,
    "android.lens.focusRange": [sharpAt + hyperfocal, Math.max(0, sharpAt - hyperfocal)],
    "android.lens.intrinsicCalibration": intrinsicsAt(
      Number(timestamp) + (frame.mode.skewNs + report.exposureNs) / 2,
      traits,
      report,
    ),
    "android.lens.state": report.isLensMoving || af.state.endsWith("SCAN")
      ? "MOVING"
      : "STATIONARY",
    "android.request.pipelineDepth": traits.pipelineDepth,
    "android.scaler.cropRegion": wholeRectValues(region),
    "android.scaler.rawCropRegion": frame.outputs.some(({ stream }) =>
        stream.useCase === "CROPPED_RAW"
      )
      ? wholeRectValues(
        unzoomed(
          { x: 0, y: 0, ...traits.activeArray },
          traits.activeArray,
          physicalId === CENTRE_LENS.id ? CENTRE_LENS.zoom : 1,
        ),
      )
      : undefined,
    "android.sensor.dynamicBlackLevel": traits.blackLevels,
    "android.sensor.dynamicWhiteLevel": traits.whiteLevel,
    "android.sensor.exposureTime": report.exposureNs,
    "android.sensor.frameDuration": ae.frameDurationNs,
    "android.sensor.neutralColorPoint": neutralOf(awb.grey),
    "android.sensor.noiseProfile": noise &&
      new Array(traits.isMonochrome ? 1 : 4).fill([noise.shot, noise.read]).flat(),
    "android.sensor.rawBinningFactorUsed": givesQuadBayer(frame, traits),
    "android.sensor.rollingShutterSkew": frame.mode.skewNs,
    "android.sensor.sensitivity": report.sensitivity,
    "android.sensor.timestamp": timestamp,
    "android.statistics.lensShadingMap": wantsMap ? shading.gains : undefined,
    ...settings.get("android.statistics.oisDataMode") === "ON" &&
      oisSamples(Number(timestamp), ae.frameDurationNs, report),
    ...settings.get("camhal.gyro.mode") === "ON" &&
      gyroSamples(Number(timestamp), ae.frameDurationNs, report),
    "android.statistics.sceneFlicker": ae.flicker ? `${ae.flicker}HZ` : "NONE",
    "android.sync.frameNumber": frame.frameNumber,
    ...settings.get("camhal.stats.mode") === "ON" && {
      "camhal.stats.sceneLux": ae.sceneLux,
      "camhal.stats.colorTemperature": Math.round(1e6 / calibration.locate(...awb.grey).mired),
    },
    ...curve,
    ...summary,
  });
}

/** The static calibration is at infinity, with the stabiliser at rest. */
function intrinsicsAt(
  timeNs: number,
  { characteristics }: CameraTraits,
  { breathing = 1, lensShift }: Readout["report"],
): number[] | undefined {
  const [shiftX, shiftY] = lensShift?.(timeNs) ?? [0, 0];
  const resting = characteristics.get("android.lens.intrinsicCalibration");
  if (!resting) return undefined;
  const [fx, fy, cx, cy, skew] = resting;
  return [fx * breathing, fy * breathing, cx + shiftX, cy + shiftY, skew * breathing];
}

function flashStateOf({ hasFlash }: CameraTraits, power: number): TagValue<"android.flash.state"> {
  return !hasFlash ? "UNAVAILABLE" : power > 0 ? "FIRED" : "READY";
}

/** A lens's focal lengths, centre and skew in the pixels of another array that its own is mapped onto. */
function intrinsicsOn(
  array: Size,
  own: Size,
  intrinsics?: readonly number[],
): number[] | undefined {
  const factors = [array.width / own.width, array.height / own.height];
  return intrinsics?.map((value, at) => value * factors[at & 1]);
}

const LOGICAL_KEYS: readonly TagName[] = [...REGION_KEYS, "android.control.zoomRatio"];

/** The camera's own final result, from that of the frame's first sensor. */
export function logicalResult(
  { traits }: OpenCamera,
  frame: PlannedFrame,
  lead: Metadata,
): Metadata {
  const { controls, sensorPlans: [plan], activePhysicalId } = frame;
  const { settings, array } = controls;
  let result = lead;
  if (plan.controls.settings !== settings) {
    const [region, asked] = [lead, plan.controls.settings].map((one) =>
      one.require("android.scaler.cropRegion")
    );
    const shrink = plan.stretch.map((factor) => 1 / factor);
    const steadied = stretchedOnto(sharesOf(rectOf(region), plan.controls.array), shrink, array);
    result = lead.with(settings.pick(LOGICAL_KEYS)).with({
      "android.scaler.cropRegion": String(region) === String(asked)
        ? settings.get("android.scaler.cropRegion")
        : wholeRectValues(steadied),
      "android.lens.intrinsicCalibration": intrinsicsOn(
        array,
        plan.controls.array,
        lead.get("android.lens.intrinsicCalibration"),
      ),
      // The flash is the logical camera's, whichever lens is in use.
      "android.flash.state": flashStateOf(traits, frame.ae.flashPower),
    });
  }
  const maxFaces = traits.characteristics.get("android.statistics.info.maxFaceCount") ?? 0;
  const added: MetadataEntries = {
    ...faceEntries(frame, maxFaces),
    ...activePhysicalId !== undefined &&
      { "android.logicalMultiCamera.activePhysicalId": activePhysicalId },
  };
  return (Object.keys(added).length > 0 ? result.with(added) : result).pick(traits.resultKeys);
}

/** Android asks for at least 200 a second. */
const OIS_PERIOD_NS = 4_000_000;

function oisSamples(
  startNs: number,
  durationNs: number,
  { lensShift = () => [0, 0] }: Readout["report"],
): MetadataEntries {
  const times = Array.from(
    { length: Math.ceil(durationNs / OIS_PERIOD_NS) },
    (_, at) => startNs + at * OIS_PERIOD_NS,
  );
  return {
    "android.statistics.oisTimestamps": times,
    "android.statistics.oisXShifts": times.map((time) => lensShift(time)[0]),
    "android.statistics.oisYShifts": times.map((time) => lensShift(time)[1]),
  };
}

const GYRO_PERIOD_NS = 2_500_000;

/** They lie on one grid, so that those of frames in a row join up with no gap and no repeat. */
function gyroSamples(
  startNs: number,
  durationNs: number,
  { angularRate }: Readout["report"],
): MetadataEntries {
  if (angularRate === undefined) return {};
  const [first, end] = [startNs, startNs + durationNs].map((ns) => Math.ceil(ns / GYRO_PERIOD_NS));
  const times = Array.from({ length: end - first }, (_, at) => (first + at) * GYRO_PERIOD_NS);
  return { "camhal.gyro.timestamps": times, "camhal.gyro.rates": times.flatMap(angularRate) };
}

/** A reprocess request's settings are already a result, and only need splitting. */
export function reprocessResults(settings: Metadata): [early: Metadata, final: Metadata] {
  const key = "android.sensor.rawBinningFactorUsed";
  const remosaiced = settings.has(key) ? { [key]: false } : {};
  return [settings.pick(EARLY_KEYS), settings.with(WITHOUT_EARLY).with(remosaiced)];
}
