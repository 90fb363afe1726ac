// A sensor that renders each frame from a scene: light, lens, colour filters, exposure and noise.

import { type CameraTraits, traitsOf } from "../../hal/camera_traits.ts";
import { NS_PER_MS } from "../../hal/clock.ts";
import { illegalArgument, quote } from "../../hal/errors.ts";
import { clamp } from "../../hal/geometry.ts";
import type { RawImage } from "../../imaging/raw_image.ts";
import type { WorkerPool } from "../../imaging/worker_pool.ts";
import type { Profile } from "../profiles.ts";
import { readoutModes } from "../readout_modes.ts";
import type { CameraModule, ReadoutMode, Sensor, SensorControls, SensorReport } from "../sensor.ts";
import { ImagePlane } from "./image_plane.ts";
import { CameraPhysics } from "./physics.ts";
import type { Scene } from "./scene.ts";

const EXPOSURE_STEP_NS = 1000;
const LENS_DIOPTRES_PER_MS = 0.25;
/** The value of full light in an image plane. */
const LIGHT_ONE = 32767;
/** Rounding to whole codes adds this much variance by itself. */
const ROUNDING_VARIANCE = 1 / 12;

export function simulatedCamera(profile: Profile): CameraModule {
  const { name, characteristics, resourceCost = 50, conflictingDevices = [] } = profile;
  if (!(Number.isInteger(resourceCost) && resourceCost >= 0 && resourceCost <= 100)) {
    throw illegalArgument(
      `a resource cost is a whole number from 0 to 100, not ${quote(resourceCost)}`,
    );
  }
  const traits = traitsOf(characteristics);
  const physics = new CameraPhysics(traits);
  return {
    name,
    isSimulated: true,
    resourceCost: { resourceCost, conflictingDevices },
    characteristics,
    modes: readoutModes(traits),
    shading: physics.shadingMap(),
    open: ({ pool, seed }) => new SimulatedSensor(traits, physics, pool, seed),
  };
}

class SimulatedSensor implements Sensor {
  readonly #traits: CameraTraits;
  readonly #physics: CameraPhysics;
  readonly #pool: WorkerPool;
  readonly #seed: number;
  readonly #planes = new Map<ReadoutMode, ImagePlane>();
  #lens: { dioptres: number; reachDioptres: number } = { dioptres: 0, reachDioptres: Infinity };

  constructor(traits: CameraTraits, physics: CameraPhysics, pool: WorkerPool, seed: number) {
    this.#traits = traits;
    this.#physics = physics;
    this.#pool = pool;
    this.#seed = seed;
  }

  async prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void> {
    this.#dropPlanes((mode) => !modes.includes(mode));
    for (const mode of modes) {
      await this.#planeOf(mode).light(scene, this.#physics.lighting(scene, 0, mode).filters, 0);
    }
  }

  async capture(controls: SensorControls, raw: RawImage, scene: Scene): Promise<SensorReport> {
    const { frameNumber, mode, sensitivity, flashPower } = controls;
    const exposureNs = Math.max(
      this.#traits.exposureRangeNs[0],
      controls.exposureNs - controls.exposureNs % EXPOSURE_STEP_NS,
    );
    const focusDioptres = this.#moveLens(controls);
    const { filters, lux } = this.#physics.lighting(scene, flashPower, mode);
    const blur = this.#physics.blurDiameter(
      this.#sharpAt(focusDioptres) - 1 / scene.distance,
      mode,
    );
    const light = await this.#planeOf(mode).light(scene, filters, blur);

    const codes = raw.whiteLevel - raw.blackLevels[0];
    const { shot, read } = this.#physics.noise(sensitivity, mode);
    await this.#pool.run("expose", {
      light,
      raw,
      seed: this.#seed,
      frameNumber,
      gain: this.#physics.signalOfWhite(lux, exposureNs, sensitivity) * codes / LIGHT_ONE,
      shotVariance: shot * codes,
      readVariance: read * codes ** 2,
    });
    return {
      exposureNs,
      sensitivity,
      focusDioptres,
      isLensMoving: focusDioptres !== controls.focusDioptres,
      flashPower,
      noise: { shot, read: read + ROUNDING_VARIANCE / codes ** 2 },
    };
  }

  [Symbol.dispose](): void {
    this.#dropPlanes(() => true);
  }

  /** The motor has had the last frame's duration to get there. */
  #moveLens({ focusDioptres, frameDurationNs }: SensorControls): number {
    const { dioptres: from, reachDioptres: reach } = this.#lens;
    const dioptres = clamp(focusDioptres, from - reach, from + reach);
    this.#lens = { dioptres, reachDioptres: LENS_DIOPTRES_PER_MS * frameDurationNs / NS_PER_MS };
    return dioptres;
  }

  /** A fixed lens reports 0, but is built to focus at its hyperfocal distance. */
  #sharpAt(focusDioptres: number): number {
    const { maxDioptres, characteristics } = this.#traits;
    if (maxDioptres > 0) return focusDioptres;
    return characteristics.get("android.lens.info.hyperfocalDistance") ?? 0;
  }

  #planeOf(mode: ReadoutMode): ImagePlane {
    if (!this.#planes.has(mode)) this.#planes.set(mode, new ImagePlane(this.#pool, mode));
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
