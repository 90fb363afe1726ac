// The way in: lists the cameras, describes them, shares the hardware between them, and opens them.

import { API_VERSIONS, type ApiVersion, featuresOf } from "../../hal/api_versions.ts";
import { processHeap } from "../../hal/buffers/heap.ts";
import { type CameraDeviceCallback, isDeviceCallback } from "../../hal/captures.ts";
import { checkDeviceStates, type DeviceState } from "../../hal/device_state.ts";
import {
  HalError,
  illegalArgument,
  inContext,
  quote,
  refuseUnless,
  type Status,
} from "../../hal/errors.ts";
import { checkQuirks, type Quirks } from "../../hal/faults.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { VENDOR_TAG_SECTIONS, type VendorTagSection } from "../../hal/metadata/tags.ts";
import type { StreamConfiguration } from "../../hal/streams.ts";
import { type Clock, RealClock } from "../../hal/time/clock.ts";
import { VirtualClock } from "../../hal/time/virtual_clock.ts";
import { compileKernels, WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { DEVICE_STATUSES, type DeviceStatus } from "../../machines/presence_chart.ts";
import type { TorchStatus } from "../../machines/torch_chart.ts";
import { checkConfiguration } from "../../requests/streams/stream_rules.ts";
import type { Profile } from "../../sensors/profiles/profiles.ts";
import { type CameraModule, dateOfFrame, type ResourceCost } from "../../sensors/sensor.ts";
import {
  DEFAULT_SCENE,
  loadSceneChange,
  type Scene,
  type SceneOptions,
} from "../../sensors/simulated/scene.ts";
import { simulatedCamera } from "../../sensors/simulated/simulated_camera.ts";
import { requireLeaveToList } from "../../sensors/v4l2/discovery.ts";
import { clientCaller } from "../client_calls.ts";
import type { CameraDevice } from "../device/camera_device.ts";
import { CameraSlot, type SlotHost } from "./camera_slot.ts";
import { HardwareWatch } from "./hardware_watch.ts";
import { ActorTree } from "./provider_actor.ts";
import {
  camerasFor,
  type CheckedOptions,
  checkOptions,
  type ProviderOptions,
} from "./provider_options.ts";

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

const RESOURCE_BUDGET = 100;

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
  readonly #host: SlotHost;
  readonly #slots = new Map<string, CameraSlot>();
  readonly #owned = new DisposableStack();
  #hardware: HardwareWatch | undefined;
  #callback: CameraProviderCallback | undefined;
  #scene: Scene = DEFAULT_SCENE;
  #quirks: Quirks = {};
  #states: readonly DeviceState[] = [];
  #isClosed = false;

  private constructor(options: CheckedOptions, kernels: WebAssembly.Module) {
    const clock = this.clock = options.clock === "virtual" ? new VirtualClock() : new RealClock();
    const callClient = clientCaller(options.onCallbackError);
    const tell = (call: (callback: CameraProviderCallback) => unknown, callback = this.#callback) =>
      callback && callClient(() => call(callback));
    const timeOn = (clock: Clock) => ({
      clock,
      actors: this.#owned.use(new ActorTree(clock, options.inspect, options.onCallbackError)),
    });
    const ownTime = timeOn(clock);
    let wallTime = clock.kind === "real" ? ownTime : undefined;
    this.#host = {
      timeFor: (module) => "lookahead" in module ? wallTime ??= timeOn(new RealClock()) : ownTime,
      callClient,
      seed: options.seed,
      pool: new WorkerPool(kernels, processHeap(), options.workers),
      surroundings: () => ({
        scene: {
          ...this.#scene,
          torchPower: this.#litSlot()?.torchPower ?? 0,
          coveredSides: ["BACK", "FRONT"].filter((side) =>
            this.#states.includes(`${side}_COVERED` as DeviceState)
          ),
        },
        quirks: this.#quirks,
        deviceStates: this.#states,
      }),
      statusChanged: (id, status) => {
        if (status === "NOT_PRESENT") this.#hardware?.forget(id);
        tell((callback) => callback.cameraDeviceStatusChange?.(id, status));
      },
      torchChanged: (id, status) =>
        tell((callback) => callback.torchModeStatusChange?.(id, status)),
      useChanged: () => this.#shareFlashUnits(),
    };
  }

  /** Reads any files that the options name, and rejects with `ILLEGAL_ARGUMENT` if one is bad. */
  static async create(options: ProviderOptions = {}): Promise<CameraProvider> {
    const checked = checkOptions(options);
    if (options.hardware) requireLeaveToList(checked);
    const [cameras, kernels] = await Promise.all([camerasFor(checked), compileKernels()]);
    const provider = new CameraProvider(checked, kernels);
    for (const [id, module] of cameras) provider.#add(id, module);
    if (options.quirks !== undefined) provider.setQuirks(options.quirks);
    if (options.scene !== undefined) await provider.setScene(options.scene);
    if (checked.hardware) await provider.#watchHardware(checked);
    return provider;
  }

  /** Looks now for V4L2 cameras that were plugged in or out. It also does so every second. */
  async rescan(): Promise<void> {
    await this.#hardware?.scan();
  }

  /** Replaces the callback, and tells it at once of all that differs from what a client assumes. */
  setCallback(callback: CameraProviderCallback): void {
    this.#callback = callback;
    for (const { id, status, isExternal, torchStatus = "AVAILABLE_OFF" } of this.#slots.values()) {
      if (status !== (isExternal ? "NOT_PRESENT" : "PRESENT")) this.#host.statusChanged(id, status);
      if (torchStatus !== "AVAILABLE_OFF") this.#host.torchChanged(id, torchStatus);
    }
  }

  /** Every built-in camera, and the external ones that are plugged in. */
  getCameraIdList(): string[] {
    return [...this.#slots.values()].filter(({ isExternal, status }) =>
      !isExternal || status !== "NOT_PRESENT"
    )
      .map(({ id }) => id);
  }

  /** A name for people. */
  getCameraName(id: string): string {
    return this.#moduleOf(id).name;
  }

  /** Also of a physical camera that is not in the list of ids. */
  getCameraCharacteristics(id: string): Metadata {
    return this.#moduleOf(id).characteristics;
  }

  /** The calendar time of one of a camera's timestamps. Real hardware has a clock of its own, and gets now. */
  dateOf(id: string, timestampNs: bigint): Date {
    return dateOfFrame(this.#slotOf(id).module, this.clock, timestampNs);
  }

  /** Cameras can be open together if none conflicts and their costs add up to at most 100. */
  getResourceCost(id: string): ResourceCost {
    return this.#connectedSlot(id).module.resourceCost;
  }

  getVendorTags(): readonly VendorTagSection[] {
    return VENDOR_TAG_SECTIONS;
  }

  /** Whether `configureStreams` would take this. The camera need not be open. */
  isStreamCombinationSupported(id: string, configuration: StreamConfiguration): boolean {
    const { traits } = this.#connectedSlot(id);
    try {
      return checkConfiguration(configuration, traits).length > 0;
    } catch (error) {
      if (error instanceof HalError && error.status === "ILLEGAL_ARGUMENT") return false;
      throw error;
    }
  }

  /** Opens a camera for one client. Shutters, errors and results go to `callback`. */
  async open(
    id: string,
    callback: CameraDeviceCallback,
    options: OpenOptions = {},
  ): Promise<CameraDevice> {
    // A device that has failed, or is closing, is about to free what it holds.
    for (const slot of this.#slots.values()) if (slot.isEnding) await slot.device?.close();
    const slot = this.#connectedSlot(id);
    const api = featuresOf(expectName("API version", options.apiVersion ?? "3.4", API_VERSIONS));
    const refuse = (status: Status, why: string) =>
      new HalError(status, `Cannot open camera ${id}: ${why}`);
    if (!isDeviceCallback(callback)) {
      throw refuse("ILLEGAL_ARGUMENT", "the callback needs notify and processCaptureResult");
    }
    if (slot.status === "ENUMERATING") throw refuse("CAMERA_IN_USE", "it is still starting up");
    if (slot.device) throw refuse("CAMERA_IN_USE", "it is open already; close it first");
    const open = this.#openSlots();
    const rival = open.find((other) => other.conflictsWith(slot));
    if (rival) {
      throw refuse(
        "MAX_CAMERAS_IN_USE",
        `it shares hardware with camera ${rival.id}, which is open`,
      );
    }
    const cost = [slot, ...open].reduce(
      (sum, { module }) => sum + module.resourceCost.resourceCost,
      0,
    );
    if (cost > RESOURCE_BUDGET) {
      const ids = open.map((other) => other.id).join(" and ");
      throw refuse(
        "MAX_CAMERAS_IN_USE",
        `with camera ${ids} open, the resource cost would be ${cost} of ${RESOURCE_BUDGET}`,
      );
    }
    const device = slot.open(callback, api);
    await device.claim();
    return device;
  }

  /** Lights or puts out a closed camera's flash unit. Only one torch is lit at a time. */
  async setTorchMode(id: string, mode: "OFF" | "ON"): Promise<void> {
    const slot = this.#connectedSlot(id);
    await this.#setTorch(slot, expectName("torch mode", mode, ["OFF", "ON"]) === "ON");
  }

  /** Lights the torch at a level from 1 to android.flash.info.strengthMaximumLevel. */
  async turnOnTorchWithStrengthLevel(id: string, level: number): Promise<void> {
    const slot = this.#connectedSlot(id);
    const most = slot.module.characteristics.get("android.flash.info.strengthMaximumLevel") ?? 1;
    const action = `Cannot set the torch level of camera ${id}`;
    if (most <= 1) throw new HalError("OPERATION_NOT_SUPPORTED", `${action}: it has no levels`);
    refuseUnless(
      Number.isInteger(level) && level >= 1 && level <= most,
      `${action}: it takes a whole number from 1 to ${most}, not ${quote(level)}`,
    );
    await this.#setTorch(slot, true, level);
  }

  /** The level that the torch is lit at, or the default level if it is out. */
  getTorchStrengthLevel(id: string): number {
    return this.#connectedSlot(id).torchLevel;
  }

  /** Says how the device is now held. Requests made from here on see it. */
  notifyDeviceStateChange(states: readonly DeviceState[]): void {
    this.#states = inContext("Cannot set the device state", () => checkDeviceStates(states));
  }

  /** Plugs in a new simulated camera. */
  addCamera(profile: Profile): void {
    this.#add(profile.id, simulatedCamera(profile));
  }

  /** Plugs or unplugs a camera. One that is open when unplugged fails with `CAMERA_DISCONNECTED`. */
  setDeviceStatus(id: string, status: DeviceStatus): void {
    this.#slotOf(id).setStatus(expectName("status", status, DEVICE_STATUSES));
  }

  /** Changes the named fields of the scene. Requests made after it resolves see the change. */
  async setScene(change: SceneOptions): Promise<void> {
    if (![...this.#slots.values()].some(({ module }) => module.isSimulated)) {
      throw illegalArgument(
        "Cannot set the scene: only a simulated camera has one",
      );
    }
    const loaded = await this.clock.takes(0, loadSceneChange(change));
    this.#scene = { ...this.#scene, ...loaded };
  }

  /** Changes the named quirks, for buffers allocated and requests made from now on. */
  setQuirks(change: Quirks): void {
    inContext("Cannot set quirks", () => checkQuirks(change));
    this.#quirks = { ...this.#quirks, ...change };
  }

  /** Closes every open camera. It may be called again. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#hardware?.[Symbol.asyncDispose]();
    await Promise.all(Array.from(this.#slots.values(), (slot) => slot.close()));
    this.#owned.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #setTorch(slot: CameraSlot, isOn: boolean, level = slot.torchLevel): Promise<void> {
    const { id } = slot;
    const refuse = (status: Status, why: string) =>
      new HalError(status, `Cannot set the torch of camera ${id}: ${why}`);
    if (slot.torchStatus === undefined) {
      throw refuse("OPERATION_NOT_SUPPORTED", "it has no flash unit");
    }
    if (slot.status === "ENUMERATING") throw refuse("CAMERA_IN_USE", "it is still starting up");
    if (slot.device) throw refuse("CAMERA_IN_USE", "it is open; use android.flash.mode");
    if (slot.torchStatus === "NOT_AVAILABLE") {
      throw refuse("MAX_CAMERAS_IN_USE", "an open camera has its flash unit");
    }
    const lit = this.#litSlot();
    if (isOn && lit !== slot) lit?.tellTorch("TURN_OFF");
    slot.torchLevel = level;
    slot.tellTorch(isOn ? "TURN_ON" : "TURN_OFF");
    // The callbacks are already queued, so they come before this resolves.
    await Promise.resolve();
  }

  #watchHardware(options: CheckedOptions): Promise<void> {
    this.#hardware = new HardwareWatch(options, {
      plugged: (id, module) =>
        this.#slots.has(id) ? this.#slots.get(id)!.replug(module) : this.#add(id, module),
      unplugged: (id) => this.#slots.get(id)!.setStatus("NOT_PRESENT"),
    });
    return this.rescan();
  }

  #add(id: string, module: CameraModule): void {
    if (typeof id !== "string" || id === "" || this.#slots.has(id)) {
      throw illegalArgument(
        `Cannot add camera ${quote(id)}: it needs a text id that no other camera has`,
      );
    }
    const slot = new CameraSlot(id, module, this.#host);
    this.#slots.set(id, slot);
    slot.setStatus("PRESENT");
  }

  #moduleOf(id: string): CameraModule {
    const hidden = this.#slots.has(id) || this.#isClosed
      ? undefined
      : this.#slots.values().map(({ module }) => module.physicalCameras?.get(id)).find(Boolean);
    return hidden ?? this.#connectedSlot(id).module;
  }

  #openSlots(): CameraSlot[] {
    return [...this.#slots.values()].filter(({ device }) => device !== undefined);
  }

  #litSlot(): CameraSlot | undefined {
    return this.#slots.values().find(({ torchStatus }) => torchStatus === "AVAILABLE_ON");
  }

  /** An open camera has its own flash unit, and those of the cameras that it conflicts with. */
  #shareFlashUnits(): void {
    const open = this.#openSlots();
    for (const slot of this.#slots.values().filter(({ status }) => status === "PRESENT")) {
      const isTaken = open.some((other) => other === slot || other.conflictsWith(slot));
      slot.tellTorch(isTaken ? "FLASH_TAKEN" : "FLASH_FREED");
    }
  }

  #slotOf(id: string): CameraSlot {
    if (this.#isClosed) {
      throw new HalError("INTERNAL_ERROR", `Cannot use camera ${id}: its provider is closed`);
    }
    const slot = this.#slots.get(id);
    if (slot !== undefined) return slot;
    const logical = this.#slots.values().find(({ module }) => module.physicalCameras?.has(id));
    if (logical) {
      throw illegalArgument(
        `camera ${
          quote(id)
        } is a hidden physical camera; open camera ${logical.id}, and give its streams that physicalCameraId`,
      );
    }
    const ids = this.getCameraIdList().map((known) => quote(known)).join(", ");
    throw illegalArgument(`unknown camera ${quote(id)}; the cameras are ${ids}`);
  }

  #connectedSlot(id: string): CameraSlot {
    const slot = this.#slotOf(id);
    if (slot.status === "NOT_PRESENT") {
      throw illegalArgument(`camera ${quote(id)} is not plugged in`);
    }
    return slot;
  }
}
