// The way in: lists the cameras, describes them, and opens them.

import type { AnyActorRef } from "../deps/xstate.ts";
import { traitsOf } from "../hal/camera_traits.ts";
import type { CameraDeviceCallback } from "../hal/captures.ts";
import { type Clock, RealClock } from "../hal/clock.ts";
import { HalError, illegalArgument, quote } from "../hal/errors.ts";
import { processHeap } from "../hal/heap.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { expectName } from "../hal/names.ts";
import { VirtualClock } from "../hal/virtual_clock.ts";
import { ColourCalibration } from "../imaging/colour/calibration.ts";
import { compileKernels, WorkerPool } from "../imaging/worker_pool.ts";
import { dngCamera } from "../sensors/dng_sensor.ts";
import { builtInProfiles, type Profile } from "../sensors/profiles.ts";
import type { CameraModule } from "../sensors/sensor.ts";
import {
  DEFAULT_SCENE,
  loadSceneChange,
  type Scene,
  type SceneOptions,
} from "../sensors/simulated/scene.ts";
import { simulatedCamera } from "../sensors/simulated/simulated_sensor.ts";
import { CameraDevice } from "./camera_device.ts";
import { addressOf } from "./mail.ts";
import { type Inspector, startProviderActor } from "./provider_actor.ts";

/** How a provider is set up. */
export interface ProviderOptions {
  /** `virtual`, the default, runs as fast as it can and is reproducible. `real` keeps wall time. */
  readonly clock?: "virtual" | "real";
  /** Picks the sensor noise: a whole number from 0 to 2^32 - 1. Default 1. */
  readonly seed?: number;
  /** Threads for pixel work. It never changes a result. Default: one a core, up to 8. */
  readonly workers?: number;
  /** What the simulated cameras look at. */
  readonly scene?: SceneOptions;
  /** A DNG file's path. It becomes camera `0`, in place of the simulated cameras. */
  readonly sensor?: string;
  /** Simulated cameras to offer in place of the built-in ones. */
  readonly profiles?: readonly Profile[];
  /** An XState inspection observer. It sees every actor, message and transition. */
  readonly inspect?: Inspector;
}

const OPTION_NAMES = ["clock", "seed", "workers", "scene", "sensor", "profiles", "inspect"];
const MAX_WORKERS = 64;

function wholeNumber(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw illegalArgument(`${name} takes a whole number from ${min} to ${max}, not ${quote(value)}`);
}

async function camerasFor(
  { sensor, profiles }: ProviderOptions,
): Promise<Map<string, CameraModule>> {
  if (sensor !== undefined) return new Map([["0", await dngCamera(sensor)]]);
  return new Map(
    (profiles ?? builtInProfiles()).map((profile) => [profile.id, simulatedCamera(profile)]),
  );
}

/**
 * The cameras of one program, as Android's ICameraProvider.
 *
 * ```ts
 * await using provider = await CameraProvider.create({ scene: { lux: 200 } });
 * console.assert(provider.getCameraIdList().includes("0"));
 * ```
 */
export class CameraProvider implements AsyncDisposable {
  /** The time that this provider's cameras run on. */
  readonly clock: Clock;
  readonly #cameras: ReadonlyMap<string, CameraModule>;
  readonly #pool: WorkerPool;
  readonly #seed: number;
  readonly #actor: AnyActorRef;
  readonly #devices = new Map<string, CameraDevice>();
  #scene: Scene = DEFAULT_SCENE;
  #isClosed = false;

  private constructor(
    options: ProviderOptions,
    cameras: ReadonlyMap<string, CameraModule>,
    kernels: WebAssembly.Module,
  ) {
    const { clock = "virtual", seed = 1, workers = Math.min(navigator.hardwareConcurrency, 8) } =
      options;
    const isVirtual = expectName("clock", clock, ["virtual", "real"]) === "virtual";
    this.clock = isVirtual ? new VirtualClock() : new RealClock();
    this.#cameras = cameras;
    this.#seed = wholeNumber("seed", seed, 0, 2 ** 32 - 1);
    this.#pool = new WorkerPool(
      kernels,
      processHeap(),
      wholeNumber("workers", workers, 1, MAX_WORKERS),
    );
    this.#actor = startProviderActor(this.clock, options.inspect);
  }

  /** Reads any files that the options name, and rejects with `ILLEGAL_ARGUMENT` if one is bad. */
  static async create(options: ProviderOptions = {}): Promise<CameraProvider> {
    for (const name of Object.keys(options)) expectName("option", name, OPTION_NAMES);
    const [cameras, kernels] = await Promise.all([camerasFor(options), compileKernels()]);
    const provider = new CameraProvider(options, cameras, kernels);
    if (options.scene !== undefined) await provider.setScene(options.scene);
    return provider;
  }

  getCameraIdList(): string[] {
    return [...this.#cameras.keys()];
  }

  /** A name for people. */
  getCameraName(id: string): string {
    return this.#cameraOf(id).name;
  }

  getCameraCharacteristics(id: string): Metadata {
    return this.#cameraOf(id).characteristics;
  }

  /** Opens a camera for one client. Shutters, errors and results go to `callback`. */
  // deno-lint-ignore require-await -- so that a refusal is a rejection
  async open(id: string, callback: CameraDeviceCallback): Promise<CameraDevice> {
    const module = this.#cameraOf(id);
    if (this.#isClosed) {
      throw new HalError("INTERNAL_ERROR", `Cannot open camera ${id}: its provider is closed`);
    }
    if (
      typeof callback?.notify !== "function" || typeof callback.processCaptureResult !== "function"
    ) {
      throw illegalArgument(
        `Cannot open camera ${id}: the callback needs notify and processCaptureResult`,
      );
    }
    if (this.#devices.has(id)) {
      throw new HalError(
        "CAMERA_IN_USE",
        `Cannot open camera ${id}: it is open already; close it first`,
      );
    }
    const rig = {
      cameraId: id,
      module,
      traits: traitsOf(module.characteristics),
      calibration: new ColourCalibration(module.characteristics),
      clock: this.clock,
      pool: this.#pool,
    };
    const device = new CameraDevice(rig, {
      seed: this.#seed,
      scene: () => this.#scene,
      spawn: (logic) => {
        this.#actor.send({ type: "OPEN", cameraId: id, logic });
        return this.#actor.system.get(addressOf(id, "device"));
      },
      closed: () => {
        this.#actor.send({ type: "CLOSED", cameraId: id });
        this.#devices.delete(id);
      },
    }, callback);
    this.#devices.set(id, device);
    return device;
  }

  /** Changes the named fields of the scene. Requests made after it resolves see the change. */
  async setScene(change: SceneOptions): Promise<void> {
    if (![...this.#cameras.values()].some((camera) => camera.isSimulated)) {
      throw illegalArgument(
        "Cannot set the scene: only a simulated camera has one, not a sensor file",
      );
    }
    const loaded = await this.clock.takes(0, loadSceneChange(change));
    this.#scene = { ...this.#scene, ...loaded };
  }

  /** Closes every open camera. It may be called again. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#devices.values()].map((device) => device.close()));
    this.#actor.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #cameraOf(id: string): CameraModule {
    const camera = this.#cameras.get(id);
    if (camera !== undefined) return camera;
    const ids = this.getCameraIdList().map((known) => quote(known)).join(", ");
    throw illegalArgument(`unknown camera ${quote(id)}; the cameras are ${ids}`);
  }
}
