// A sensor that renders each frame from a scene: light, lens, motion, colour filters, exposure and noise.

import {
  type CameraTraits,
  distortionOf,
  restingDioptresOf,
} from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { multiply, transform } from "../../imaging/colour/matrix.ts";
import { allocateRaw } from "../../imaging/isp/heap_image.ts";
import type { Mosaic, RawImage } from "../../imaging/raw/raw_image.ts";
import type { PhaseZones } from "../../imaging/three_a/phase_reading.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { asTheLensShows } from "../distorted_depth.ts";
import { binnedSites } from "../readout_modes.ts";
import type { DepthField, ReadoutMode, Sensor, SensorControls, SensorReport } from "../sensor.ts";
import { AT_REST, type Shift, spreadOf } from "./camera_motion.ts";
import { DepthSensor } from "./depth_sensor.ts";
import { ImagePlane } from "./image_plane.ts";
import { measurePhase, type PhaseExposure } from "./phase_pixels.ts";
import { breathingOf, type CameraPhysics, type Lighting } from "./physics.ts";
import { toDeviceAxes } from "./rotations.ts";
import type { Scene } from "./scene.ts";
import { isStill, type ScenePlayer } from "./scene_player.ts";
import { type Breathing, type SceneView, viewOf } from "./scene_view.ts";
import { LIGHT_ONE } from "./staged_subject.ts";
import { viewingOf } from "./viewing.ts";
import { type Eye, heldAt, landing, turningOf, type Viewpoint } from "./viewpoint.ts";

const EXPOSURE_STEP_NS = 1000;
const LENS_DIOPTRES_PER_MS = 0.25;
/** Rounding to whole codes adds this much variance by itself. */
const ROUNDING_VARIANCE = 1 / 12;
/** A hot pixel's leak, as a share of full scale. */
const HOT_PIXEL_LEVEL = 0.8;
const PATH_POINTS = 65;
const MAX_CALIBRATION_GAP = 0.25;
/** The image's size follows focus in steps of this share, since each means painting the scene again. */
const BREATHING_STEP = 0.004;

/** What a sensor is built from. */
export interface SensorDesign {
  readonly traits: CameraTraits;
  /** The camera whose view a scene fills. */
  readonly reference: CameraTraits;
  readonly physics: CameraPhysics;
  readonly viewpoint?: Viewpoint;
  readonly hasPhaseDetection?: boolean;
  readonly hasFocusBreathing?: boolean;
}

/** What depends on how the device is turned. */
interface Held {
  readonly turn: number;
  readonly eye: Eye;
  readonly depth: DepthSensor;
}

/** Vignetting stays with the lens, so light that is about to be moved is made without it. */
function beforeMoving(lighting: Lighting, moves: boolean): Lighting {
  const filters = lighting.filters.map((filter) => ({ ...filter, vignetting: 0 }));
  return moves ? { ...lighting, filters } : lighting;
}

/** A phone's calibration is believed if it is near to what its lens and sensor would give. */
function focalLengthOf({ characteristics, focalLengthPx }: CameraTraits): number {
  const [calibrated = 0] = characteristics.get("android.lens.intrinsicCalibration") ?? [];
  return Math.abs(calibrated / focalLengthPx - 1) < MAX_CALIBRATION_GAP
    ? calibrated
    : focalLengthPx;
}

export class SimulatedSensor implements Sensor {
  readonly #traits: CameraTraits;
  readonly #reference: CameraTraits;
  readonly #physics: CameraPhysics;
  readonly #hasPhaseDetection: boolean;
  readonly #breathingOf: typeof breathingOf;
  readonly #ownEye: Eye;
  readonly #pool: WorkerPool;
  readonly #seed: number;
  readonly #player: ScenePlayer;
  readonly #hotPixels: readonly number[];
  readonly #planes = new Map<ReadoutMode, ImagePlane>();
  #held: Held | undefined;
  #lens: { dioptres: number; durationNs: number; timestampNs: number };

  constructor(
    { traits, reference, physics, viewpoint, hasPhaseDetection = false, hasFocusBreathing }:
      SensorDesign,
    pool: WorkerPool,
    seed: number,
    player: ScenePlayer,
  ) {
    this.#traits = traits;
    this.#reference = reference;
    this.#physics = physics;
    this.#hasPhaseDetection = hasPhaseDetection && traits.maxDioptres > 0;
    this.#breathingOf = hasFocusBreathing ? breathingOf : () => 1;
    this.#ownEye = {
      viewpoint,
      isInfrared: physics.isInfrared,
      focalLengthShare: focalLengthOf(traits) / traits.activeArray.width,
    };
    this.#pool = pool;
    this.#seed = seed;
    this.#player = player;
    this.#hotPixels = physics.hotPixels();
    // Where AF starts, so that what `prepare` paints serves the first frame.
    this.#lens = { dioptres: restingDioptresOf(traits), durationNs: Infinity, timestampNs: 0 };
  }

  async prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void> {
    this.#holdAt(scene.turn);
    this.#dropPlanes((mode) => !modes.includes(mode));
    const { subject: { content }, motion: { shake, pan } } = scene;
    if (!isStill(content)) return;
    const coarsest = Math.max(...modes.map(({ binning }) => binning));
    for (const mode of modes) {
      // The preview starts with the lens where it is. A still comes once AF has found the subject.
      const dioptres = mode.binning === coarsest
        ? this.#lens.dioptres
        : Math.min(1 / scene.distance, this.#traits.maxDioptres);
      const breathing = this.#breathing(dioptres, scene.distance);
      const { backdrop } = viewOf(scene, content, AT_REST, breathing);
      const { filters } = beforeMoving(
        this.#physics.lighting(scene, 0, mode),
        shake !== 0 || pan !== 0,
      );
      await this.#planeOf(mode).prepare(backdrop, filters);
    }
  }

  async capture(controls: SensorControls, raw: RawImage, scene: Scene): Promise<SensorReport> {
    if (!this.#traits.isQuadBayer) return await this.#render(controls, raw, scene);
    // The optics work on rows and columns in Bayer order, so a quad sensor's are put in theirs last.
    const { memory, mosaic } = allocateRaw(this.#pool.heap, raw);
    using _memory = memory;
    const report = await this.#render(controls, { ...raw, ...mosaic }, scene);
    await this.#pool.run("regroup", { from: mosaic, to: raw });
    return report;
  }

  async readShielded(controls: SensorControls, raw: RawImage): Promise<void> {
    using darkness = this.#pool.heap.store(new Uint8Array(raw.rowStride));
    const { read } = this.#physics.noise(controls.sensitivity, controls.mode);
    await this.#pool.run("expose", {
      light: { ...raw, address: darkness.address, rowStride: 0 },
      raw,
      seed: ~this.#seed,
      frameNumber: controls.frameNumber,
      gain: 0,
      shotVariance: 0,
      readVariance: read * (raw.whiteLevel - raw.blackLevels[0]) ** 2,
    });
  }

  [Symbol.dispose](): void {
    this.#dropPlanes(() => true);
    this.#player[Symbol.dispose]();
  }

  async #render(requested: SensorControls, raw: RawImage, scene: Scene): Promise<SensorReport> {
    const exposureNs = Math.max(
      this.#traits.exposureRangeNs[0],
      requested.exposureNs - requested.exposureNs % EXPOSURE_STEP_NS,
    );
    const controls = { ...requested, exposureNs, focusDioptres: this.#moveLens(requested) };
    const { mode, sensitivity, flashPower, focusDioptres, timestampNs, testPattern: pattern } =
      controls;
    const movement = this.#player.motion.from(timestampNs, scene);
    const middleNs = timestampNs + (mode.skewNs + exposureNs) / 2;
    const standpoint = movement.standpointAt(middleNs),
      distance = scene.distance - standpoint.travel;
    // As in focus, or else all of a long pan would grow and shrink with each move of the lens.
    const focalLengthPx = this.#traits.focalLengthPx *
      this.#breathingOf(this.#traits, 1 / distance);
    const { eye, depth } = this.#holdAt(scene.turn), turning = turningOf(eye.viewpoint);
    const inFrame = (shift: Shift): Shift => landing(turning, shift);
    const [path, unsteadied] = [controls.isStabilised, false].map((isStabilised) => {
      const upright = movement.path(focalLengthPx, isStabilised);
      return upright && ((timeNs: number) => inFrame(upright(timeNs)));
    });
    const imageShift = path?.(middleNs);
    const view = viewOf(
      scene,
      await this.#player.contentAt(scene, timestampNs),
      standpoint,
      this.#breathing(focusDioptres, distance),
    );
    // A subject with a width is drawn where the pan has taken it, so only the rest of the path moves it.
    const panShift = inFrame([view.placed ? -standpoint.pan * focalLengthPx : 0, 0]);
    const codes = raw.whiteLevel - raw.blackLevels[0];
    const { shot, read } = pattern ? { shot: 0, read: 0 } : this.#physics.noise(sensitivity, mode);
    const measureDepth = () => depth.measure(view, imageShift ?? [0, 0], panShift);
    let phase: PhaseZones | undefined;
    if (pattern) {
      await this.#pool.run("testPattern", { pattern, raw });
    } else {
      const lighting = this.#physics.lighting(
        { ...scene, distance: view.distance },
        flashPower,
        mode,
        controls.isLedLit,
      );
      const { light, lux } = await this.#light(controls, view, lighting, panShift, path);
      const gain = this.#physics.signalOfWhite(lux, controls) / LIGHT_ONE;
      await this.#pool.run("expose", {
        light,
        raw,
        seed: this.#seed ^ (controls.burstIndex ?? 0) << 24,
        frameNumber: controls.frameNumber,
        gain: gain * codes,
        shotVariance: shot * codes,
        readVariance: read * codes ** 2,
        flicker: this.#physics.flicker(scene, lighting.flashShare, controls),
      });
      this.#addHotPixels(raw, mode);
      if (this.#hasPhaseDetection && controls.phaseWindow) {
        const seen = { light, gain, subjectDioptres: 1 / view.distance };
        phase = this.#phaseOf(controls, lighting, seen, await measureDepth());
      }
    }
    return {
      exposureNs,
      sensitivity,
      focusDioptres,
      isLensMoving: focusDioptres !== requested.focusDioptres,
      breathing: this.#breathingOf(this.#traits, focusDioptres),
      flashPower,
      noise: { shot, read: read + ROUNDING_VARIANCE / codes ** 2 },
      imageShift,
      imageRoll: -standpoint.roll,
      motionBlur: path && spreadOf(path, timestampNs + mode.skewNs / 2, exposureNs),
      lensShift: path &&
        ((timeNs) => path(timeNs).map((shift, axis) => shift - unsteadied!(timeNs)[axis])),
      angularRate: (timeNs) =>
        transform(
          multiply(toDeviceAxes(this.#traits.characteristics), turning),
          movement.angularRateAt(timeNs),
        ),
      depth: controls.needsDepth ? await measureDepth() : undefined,
      phase,
    };
  }

  #phaseOf(
    controls: SensorControls,
    { filters }: Lighting,
    seen: Pick<PhaseExposure, "light" | "gain" | "subjectDioptres">,
    depth: DepthField,
  ): PhaseZones {
    const { mode, mode: { binning }, focusDioptres, frameNumber } = controls;
    const greenColumn = this.#traits.bayerOrder.indexOf("G");
    return measurePhase(this.#pool.heap.memory.buffer, {
      ...seen,
      binning,
      greenColumn,
      vignetting: filters[greenColumn].vignetting,
      noise: this.#physics.noise(controls.sensitivity, { ...mode, binning: 1 }),
      depth: asTheLensShows(depth, this.#traits),
      focusDioptres,
      maxDioptres: this.#traits.maxDioptres,
      blurPerDioptre: this.#physics.blurDiameter(1, controls) * binning,
      seed: this.#seed,
      frameNumber,
    }, controls.phaseWindow!);
  }

  /** The light on the sensor, and the lux on the subject that its full value stands for. */
  async #light(
    controls: SensorControls,
    view: SceneView,
    lighting: Lighting,
    panShift: Shift,
    path?: (timeNs: number) => Shift,
  ): Promise<{ light: Mosaic; lux: number }> {
    const { mode, timestampNs, exposureNs } = controls;
    const [plane, sharpAt] = [this.#planeOf(mode), this.#sharpAt(controls.focusDioptres)];
    const { lux, ...viewing } = viewingOf(
      view,
      plane.optics,
      beforeMoving(lighting, path !== undefined),
      {
        blurAt: (dioptres) => this.#physics.blurDiameter(sharpAt - dioptres, controls),
        signalOfWhite: (lux) => this.#physics.signalOfWhite(lux, controls),
      },
    );
    const light = await plane.lightOf(view, viewing, [
      panShift[0] / mode.binning,
      panShift[1] / mode.binning,
    ]);
    if (path === undefined) return { light, lux };
    const spanNs = mode.skewNs + exposureNs;
    const shifts = Array.from({ length: PATH_POINTS }, (_, point): Shift => {
      const [x, y] = path(timestampNs + spanNs * point / (PATH_POINTS - 1));
      return [(x - panShift[0]) / mode.binning, (y - panShift[1]) / mode.binning];
    });
    const vignetting = lighting.filters.map((filter) => filter.vignetting);
    return {
      lux,
      light: await plane.swept({
        from: light,
        path: shifts,
        exposedShare: exposureNs / spanNs,
        isClamped: view.placed !== undefined,
        vignetting,
      }),
    };
  }

  #addHotPixels({ address, rowStride, whiteLevel }: RawImage, mode: ReadoutMode): void {
    const sites = binnedSites(this.#hotPixels, mode);
    const leak = Math.round(HOT_PIXEL_LEVEL * whiteLevel / mode.binning ** 2);
    const samples = new Uint16Array(
      this.#pool.heap.memory.buffer,
      address,
      rowStride / 2 * mode.height,
    );
    for (let at = 0; at < sites.length; at += 2) {
      const index = sites[at + 1] * rowStride / 2 + sites[at];
      samples[index] = Math.min(whiteLevel, samples[index] + leak);
    }
  }

  /** The motor has had the last frame's duration to get there, or longer if the sensor then rested. */
  #moveLens({ focusDioptres, frameDurationNs, timestampNs }: SensorControls): number {
    const { dioptres: from, durationNs, timestampNs: lastNs } = this.#lens;
    const reach = LENS_DIOPTRES_PER_MS * Math.max(durationNs, timestampNs - lastNs) / NS_PER_MS;
    const dioptres = clamp(focusDioptres, from - reach, from + reach);
    this.#lens = { dioptres, durationNs: frameDurationNs, timestampNs };
    return dioptres;
  }

  /** Steps count from focus on the subject, so its size is exact there, and AF's last moves change nothing. */
  #breathing(focusDioptres: number, distance: number): Breathing {
    const inFocus = this.#breathingOf(this.#traits, 1 / distance);
    const away = (this.#breathingOf(this.#traits, focusDioptres) / inFocus - 1) / BREATHING_STEP;
    // The first step is a whole one, so a camera that opens near its focus paints once.
    const steps = Math.abs(away) < 1 ? 0 : Math.round(away);
    return {
      drawn: inFocus * (1 + steps * BREATHING_STEP),
      filling: this.#breathingOf(this.#reference, 1 / distance),
    };
  }

  /** A fixed lens reports 0, but is built to focus at its hyperfocal distance. */
  #sharpAt(focusDioptres: number): number {
    const { maxDioptres, characteristics } = this.#traits;
    if (maxDioptres > 0) return focusDioptres;
    return characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  }

  /** All that was painted is dropped when the device is turned. */
  #holdAt(turn: number): Held {
    if (this.#held?.turn === turn) return this.#held;
    this.#dropPlanes(() => true);
    const { activeArray } = this.#traits;
    const eye = { ...this.#ownEye, viewpoint: heldAt(turn, this.#ownEye.viewpoint, activeArray) };
    return this.#held = { turn, eye, depth: new DepthSensor(this.#pool, activeArray, eye) };
  }

  #planeOf(mode: ReadoutMode): ImagePlane {
    if (!this.#planes.has(mode)) {
      this.#planes.set(
        mode,
        new ImagePlane({
          pool: this.#pool,
          frame: { width: mode.width, height: mode.height },
          eye: this.#held!.eye,
          lens: {
            distortion: distortionOf(this.#traits, mode.binning),
            isQuad: this.#traits.isQuadBayer,
          },
        }),
      );
    }
    return this.#planes.get(mode)!;
  }

  #dropPlanes(isUnwanted: (mode: ReadoutMode) => boolean): void {
    for (const [mode, plane] of this.#planes) {
      if (!isUnwanted(mode)) continue;
      plane[Symbol.dispose]();
      this.#planes.delete(mode);
    }
  }
}
