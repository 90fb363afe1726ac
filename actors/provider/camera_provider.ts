// The way in: lists the cameras, describes them, shares the hardware between them, and opens them.

import { API_VERSIONS, type ApiVersion, featuresOf } from "../../hal/api_versions.ts";
import { type CameraDeviceCallback, isDeviceCallback } from "../../hal/captures.ts";
import type { DeviceState } from "../../hal/device_state.ts";
import { quote, refuseUnless } from "../../hal/errors.ts";
import type { Quirks } from "../../hal/faults.ts";
import {
  expectObject,
  type NoticeHandler,
  readOptions,
  requireFactory,
} from "../../hal/input/arguments.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { VENDOR_TAG_SECTIONS, type VendorTagSection } from "../../hal/metadata/tags.ts";
import type { StreamConfiguration } from "../../hal/streams.ts";
import { type Clock, RealClock } from "../../hal/time/clock.ts";
import { VirtualClock } from "../../hal/time/virtual_clock.ts";
import { compileKernels, processPool } from "../../imaging/workers/worker_pool.ts";
import { DEVICE_STATUSES, type DeviceStatus } from "../../machines/presence_chart.ts";
import type { TorchStatus } from "../../machines/torch_chart.ts";
import { isSupported } from "../../requests/streams/stream_rules.ts";
import type { Profile } from "../../sensors/profiles/profiles.ts";
import { dateOfFrame, type ResourceCost } from "../../sensors/sensor.ts";
import type { SceneChange, SceneDescription } from "../../sensors/simulated/scene.ts";
import { simulatedCamera } from "../../sensors/simulated/simulated_camera.ts";
import { requireLeaveToList, takesTuning } from "../../sensors/v4l2/discovery.ts";
import { type CallClient, clientCaller } from "../client_calls.ts";
import type { CameraDevice } from "../device/camera_device.ts";
import { CameraList } from "./camera_list.ts";
import { ActorTree } from "./provider_actor.ts";
import {
  camerasFor,
  type CheckedOptions,
  checkOptions,
  type ProviderOptions,
} from "./provider_options.ts";
import {
  checkFreeToOpen,
  checkTorchLevel,
  litTorchOf,
  setTorch,
  shareFlashUnits,
} from "./shared_hardware.ts";
import { SimulatedWorld } from "./simulated_world.ts";

/** How a provider reports to its client. */
export interface CameraProviderCallback {
  cameraDeviceStatusChange?(id: string, status: DeviceStatus): void;
  torchModeStatusChange?(id: string, status: TorchStatus): void;
}

/** How a camera is opened. */
export interface OpenOptions {
  /** The device API that it follows. Default `3.4`. */
  readonly apiVersion?: ApiVersion;
}

const MAX_REMEMBERED_NOTICES = 1000;

/**
 * The cameras of one program, as Android's ICameraProvider.
 *
 * ```ts
 * await using provider = await CameraProvider.create({ scene: { lux: 200 } });
 * console.assert(provider.getCameraIdList().includes("0"));
 * ```
 */
export class CameraProvider implements AsyncDisposable {
  /** The time that simulated and replayed cameras run on. Real hardware keeps wall time. */
  readonly clock: Clock;
  /** @internal */
  readonly onNotice: NoticeHandler;
  readonly #cameras: CameraList;
  readonly #world = new SimulatedWorld();
  readonly #callClient: CallClient;
  readonly #owned = new DisposableStack();
  #callback: CameraProviderCallback | undefined;

  private constructor(options: CheckedOptions, kernels: WebAssembly.Module) {
    requireFactory(kernels, "CameraProvider.create()");
    this.onNotice = onceEach(options.onNotice);
    const clock = this.clock = options.clock === "virtual" ? new VirtualClock() : new RealClock();
    const actorsOn = (clock: Clock) => this.#owned.use(new ActorTree(clock, options));
    const ownTime = actorsOn(clock);
    let wallTime = clock.kind === "real" ? ownTime : undefined;
    this.#callClient = clientCaller(options.onCallbackError);
    this.#cameras = new CameraList({
      seed: options.seed,
      pool: processPool(kernels, options.workers),
      callClient: this.#callClient,
      onNotice: options.onNotice,
      actorsFor: (module) =>
        "lookahead" in module ? wallTime ??= actorsOn(new RealClock()) : ownTime,
      surroundings: () => this.#world.surroundings(litTorchOf(this.#cameras.all)?.torchPower ?? 0),
      statusChanged: (id, status) => this.#tell((to) => to.cameraDeviceStatusChange?.(id, status)),
      torchChanged: (id, status) => {
        this.#world.revision++;
        this.#tell((to) => to.torchModeStatusChange?.(id, status));
      },
      useChanged: () => shareFlashUnits(this.#cameras.all),
    });
  }

  /** Reads any files that the options name, and rejects with `ILLEGAL_ARGUMENT` if one is bad. */
  static create(options: ProviderOptions = {}): Promise<CameraProvider> {
    return CameraProvider.createFor(undefined, options);
  }

  /**
   * For a caller that wants one camera. If it is simulated, real ones are not looked for until `rescan`.
   * @internal
   */
  static async createFor(
    wanted: string | undefined,
    options: ProviderOptions,
  ): Promise<CameraProvider> {
    const checked = checkOptions(options);
    if (options.hardware) requireLeaveToList(checked);
    const [cameras, kernels] = await Promise.all([camerasFor(checked), compileKernels()]);
    const provider = new CameraProvider(checked, kernels);
    for (const [id, module] of cameras) provider.#cameras.add(id, module);
    if (options.quirks !== undefined) provider.setQuirks(options.quirks);
    if (options.scene !== undefined) await provider.setScene(options.scene);
    if (checked.hardware) {
      await provider.#cameras.watchHardware(checked, options.hardware === true, wanted);
    }
    if (
      checked.tuning !== undefined &&
      !provider.#cameras.all.some(({ module }) => takesTuning(module))
    ) {
      checked.onNotice(`tuning ${checked.tuning} is not used: the camera is no RAW sensor on V4L2`);
    }
    return provider;
  }

  /**
   * Rises whenever the program changes what the cameras see.
   * @internal
   */
  get sceneRevision(): number {
    return this.#world.revision;
  }

  /**
   * The clock that a camera's frames keep to.
   * @internal
   */
  clockOf(id: string): Clock {
    return this.#cameras.get(id).clock;
  }

  /**
   * What the callback was last told of a camera.
   * @internal
   */
  deviceStatusOf(id: string): DeviceStatus {
    return this.#cameras.get(id).status;
  }

  /** Looks now for cameras that were plugged in or out. On Linux it also does so every second. */
  async rescan(): Promise<void> {
    await this.#cameras.rescan();
  }

  /** Replaces the callback, and tells it at once of all that differs from what a client assumes. */
  setCallback(callback: CameraProviderCallback): void {
    this.#callback = callback &&
      expectObject("the callback", callback, "{ cameraDeviceStatusChange(id, status) {} }");
    for (const { id, status, isExternal, torchStatus = "AVAILABLE_OFF" } of this.#cameras.all) {
      if (status !== (isExternal ? "NOT_PRESENT" : "PRESENT")) {
        this.#tell((to) => to.cameraDeviceStatusChange?.(id, status));
      }
      if (torchStatus !== "AVAILABLE_OFF") {
        this.#tell((to) => to.torchModeStatusChange?.(id, torchStatus));
      }
    }
  }

  /** Every built-in camera, and the external ones that are plugged in. */
  getCameraIdList(): string[] {
    return this.#cameras.ids;
  }

  /** A name for people. */
  getCameraName(id: string): string {
    return this.#cameras.moduleOf(id).name;
  }

  /** Also of a physical camera that is not in the list of ids. */
  getCameraCharacteristics(id: string): Metadata {
    return this.#cameras.moduleOf(id).characteristics;
  }

  /** The calendar time of one of a camera's timestamps. Real hardware has a clock of its own, and gets now. */
  dateOf(id: string, timestampNs: bigint): Date {
    refuseUnless(
      typeof timestampNs === "bigint" || Number.isFinite(timestampNs),
      `Cannot give a date: it takes a camera's id and a timestamp, not ${quote(timestampNs)}`,
    );
    return dateOfFrame(this.#cameras.get(id).module, this.clock, timestampNs);
  }

  /** Cameras can be open together if none conflicts and their costs add up to at most 100. */
  getResourceCost(id: string): ResourceCost {
    return this.#cameras.getConnected(id).module.resourceCost;
  }

  getVendorTags(): readonly VendorTagSection[] {
    return VENDOR_TAG_SECTIONS;
  }

  /** Whether `configureStreams` would take this. The camera need not be open. */
  isStreamCombinationSupported(id: string, configuration: StreamConfiguration): boolean {
    return isSupported(configuration, this.#cameras.getConnected(id).traits);
  }

  /** Opens a camera for one client. Shutters, errors and results go to `callback`. */
  async open(
    id: string,
    callback: CameraDeviceCallback,
    options: OpenOptions = {},
  ): Promise<CameraDevice> {
    if (this.#cameras.mayScanFor(id)) await this.rescan();
    // A device that has failed, or is closing, is about to free what it holds.
    for (const slot of this.#cameras.all) if (slot.isEnding) await slot.closeDevice();
    const slot = this.#cameras.getConnected(id);
    const { apiVersion } = readOptions("open", options, ["apiVersion"], this.onNotice);
    const api = featuresOf(expectName("API version", apiVersion ?? "3.4", API_VERSIONS));
    refuseUnless(
      isDeviceCallback(callback),
      `Cannot open camera ${id}: the callback needs notify and processCaptureResult`,
    );
    checkFreeToOpen(slot, this.#cameras.all);
    return await slot.open(callback, api);
  }

  /** Lights or puts out a closed camera's flash unit. Only one torch is lit at a time. */
  async setTorchMode(id: string, mode: "OFF" | "ON"): Promise<void> {
    const slot = this.#cameras.getConnected(id);
    const isOn = expectName("torch mode", mode, ["OFF", "ON"]) === "ON";
    await setTorch(slot, this.#cameras.all, { isOn });
  }

  /** Lights the torch at a level from 1 to android.flash.info.strengthMaximumLevel. */
  async turnOnTorchWithStrengthLevel(id: string, level: number): Promise<void> {
    const slot = this.#cameras.getConnected(id);
    checkTorchLevel(slot, level);
    await setTorch(slot, this.#cameras.all, { isOn: true, level });
  }

  /** The level that the torch is lit at, or the default level if it is out. */
  getTorchStrengthLevel(id: string): number {
    return this.#cameras.getConnected(id).torchLevel;
  }

  /** Says how the device is now held. Requests made from here on see it. */
  notifyDeviceStateChange(states: readonly DeviceState[]): void {
    this.#world.setDeviceStates(states);
  }

  /** Plugs in a new simulated camera. */
  addCamera(profile: Profile): void {
    const module = simulatedCamera(profile);
    this.#cameras.add(profile.id, module);
  }

  /** Plugs or unplugs a camera. One that is open when unplugged fails with `CAMERA_DISCONNECTED`. */
  setDeviceStatus(id: string, status: DeviceStatus): void {
    this.#cameras.get(id).setStatus(expectName("status", status, DEVICE_STATUSES));
  }

  /** The scene as it is now, in a form that `setScene` takes. Undefined if no camera is simulated. */
  getScene(): SceneDescription | undefined {
    const isSimulated = this.#cameras.all.some(({ module }) => module.isSimulated);
    return isSimulated ? this.#world.scene : undefined;
  }

  /** Changes the named fields of the scene. Requests made after it resolves see the change. */
  async setScene(change: SceneChange): Promise<void> {
    refuseUnless(
      this.getScene() !== undefined,
      "Cannot set the scene: only a simulated camera has one",
    );
    await this.#world.changeScene(change, this.clock);
    this.#world.recyclePictures(this.#cameras.all.flatMap((slot) => slot.scenesInFlight));
  }

  /** Changes the named quirks, for buffers allocated and requests made from now on. */
  setQuirks(change: Quirks): void {
    this.#world.changeQuirks(change);
  }

  /** Closes every open camera. It may be called again. */
  async close(): Promise<void> {
    await this.#cameras[Symbol.asyncDispose]();
    this.#owned.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #tell(call: (callback: CameraProviderCallback) => unknown): void {
    const callback = this.#callback;
    if (callback) this.#callClient(() => call(callback));
  }
}

/** A call in a loop would otherwise repeat its notice for every frame. */
function onceEach(onNotice: NoticeHandler): NoticeHandler {
  const told = new Set<string>();
  return (notice) => {
    if (told.has(notice)) return;
    if (told.size < MAX_REMEMBERED_NOTICES) told.add(notice);
    onNotice(notice);
  };
}
