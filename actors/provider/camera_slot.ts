// One camera's place in the provider: whether it is plugged in, its torch, and its device while open.

import type { AnyActorRef, AnyStateMachine } from "../../deps/xstate.ts";
import type { ApiFeatures } from "../../hal/api_versions.ts";
import type { CameraDeviceCallback } from "../../hal/captures.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Clock } from "../../hal/time/clock.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { type DeviceStatus, presenceChart } from "../../machines/presence_chart.ts";
import { type TorchCause, torchChart, type TorchStatus } from "../../machines/torch_chart.ts";
import { sensorConfigsOf } from "../../requests/sensor_configs.ts";
import { type CameraModule, TORCH_POWER, traitsOfModule } from "../../sensors/sensor.ts";
import { CameraDevice, type DeviceHost } from "../device/camera_device.ts";
import type { DeviceContext } from "../device/device_actor.ts";
import { type ActorTree, closeActor } from "./provider_actor.ts";

/** What a slot needs from its provider. */
export interface SlotHost extends Omit<DeviceHost, "spawn" | "spawnOffline"> {
  readonly pool: WorkerPool;
  /** The time that a camera runs on, and the actor system whose delays follow it. */
  timeFor(module: CameraModule): { readonly clock: Clock; readonly actors: ActorTree };
  statusChanged(id: string, status: DeviceStatus): void;
  torchChanged(id: string, status: TorchStatus): void;
  /** A camera was opened, or has let go of what it used. */
  useChanged(): void;
}

export class CameraSlot {
  readonly id: string;
  module: CameraModule;
  readonly #host: SlotHost;
  readonly #presence: AnyActorRef;
  readonly #torch: AnyActorRef | undefined;
  readonly #offline = new Set<AnyActorRef>();
  #offlineCount = 0;
  /** The level that its torch is lit at, or will be. */
  torchLevel: number;
  #traits: CameraTraits | undefined;
  #open: { device: CameraDevice; actor: AnyActorRef } | undefined;

  constructor(id: string, module: CameraModule, host: SlotHost) {
    this.id = id;
    this.module = module;
    this.#host = host;
    this.torchLevel = this.#defaultTorchLevel;
    this.#presence = this.#spawn("presence", presenceChart);
    if (!module.characteristics.get("android.flash.info.available")) return;
    this.#torch = this.#spawn(
      "torch",
      torchChart.provide({
        actions: {
          announce: (_, { status }) => {
            if (status !== "AVAILABLE_ON") this.torchLevel = this.#defaultTorchLevel;
            host.torchChanged(id, status);
          },
        },
      }),
    );
  }

  get traits(): CameraTraits {
    return this.#traits ??= traitsOfModule(this.module);
  }

  get status(): DeviceStatus {
    return this.#presence.getSnapshot().value;
  }

  /** Undefined with no flash unit. */
  get torchStatus(): TorchStatus | undefined {
    return this.#torch?.getSnapshot().value;
  }

  /** The light of its torch, as a share of a full flash. */
  get torchPower(): number {
    const isLit = this.torchStatus === "AVAILABLE_ON";
    return isLit ? TORCH_POWER * this.torchLevel / this.#defaultTorchLevel : 0;
  }

  get device(): CameraDevice | undefined {
    return this.#open?.device;
  }

  /** Whether its device is closing or has failed, and will soon be gone. */
  get isEnding(): boolean {
    return this.#open !== undefined && !this.#open.actor.getSnapshot().matches("working");
  }

  get isExternal(): boolean {
    return this.module.characteristics.get("android.lens.facing") === "EXTERNAL";
  }

  conflictsWith(other: CameraSlot): boolean {
    const names = (a: CameraSlot, b: CameraSlot) =>
      a.module.resourceCost.conflictingDevices.includes(b.id);
    return names(this, other) || names(other, this);
  }

  setStatus(status: DeviceStatus): void {
    if (!this.#presence.getSnapshot().can({ type: status })) {
      throw illegalArgument(`Camera ${this.id} cannot go from ${this.status} to ${status}`);
    }
    this.#presence.send({ type: status });
    this.#host.statusChanged(this.id, status);
    if (status !== "NOT_PRESENT") return this.#host.useChanged();
    this.tellTorch("UNPLUGGED");
    const error = new HalError("CAMERA_DISCONNECTED", "it was unplugged");
    this.#open?.actor.send({ type: "FATAL_ERROR", error });
  }

  /** It is back, perhaps under another path, or as another model in the same port. */
  replug(module: CameraModule): void {
    this.module = module;
    this.#traits = undefined;
    this.setStatus("PRESENT");
  }

  tellTorch(type: TorchCause["type"]): void {
    this.#torch?.send({ type });
  }

  open(callback: CameraDeviceCallback, api: ApiFeatures): CameraDevice {
    const { id: cameraId, module } = this;
    const [{ pool }, { clock }] = [this.#host, this.#host.timeFor(module)];
    const traits = api.hasPartialResults ? this.traits : traitsOfModule(
      module,
      module.characteristics.with({ "android.request.partialResultCount": 1 }),
    );
    const sensorConfigs = sensorConfigsOf(module, traits);
    const camera = { ...sensorConfigs[0], sensorConfigs, cameraId, clock, pool, api };
    let actor!: AnyActorRef;
    const spawn = (logic: AnyStateMachine) => actor = this.#spawn("device", logic);
    const device = new CameraDevice(camera, {
      ...this.#host,
      spawn,
      spawnOffline: (make) => this.#spawnOffline(make),
    }, callback);
    this.#open = { device, actor };
    this.#watch(actor);
    this.#host.useChanged();
    return device;
  }

  /** Closes its device and its offline sessions. */
  async close(): Promise<void> {
    await this.device?.close();
    await Promise.all([...this.#offline].map(closeActor));
  }

  get #defaultTorchLevel(): number {
    return this.module.characteristics.get("android.flash.info.strengthDefaultLevel") ?? 1;
  }

  #spawnOffline(make: (cameraId: string) => AnyStateMachine): AnyActorRef {
    const [address, { actors }] = [
      `${this.id}/offline${++this.#offlineCount}`,
      this.#host.timeFor(this.module),
    ];
    const actor = actors.spawn(address, "device", make(address));
    this.#offline.add(actor);
    actor.subscribe({
      complete: () => {
        this.#offline.delete(actor);
        actors.stop(address, "device");
      },
    });
    return actor;
  }

  #watch(actor: AnyActorRef): void {
    let hasFailed = false;
    actor.subscribe({
      next: ({ context }: { context: DeviceContext }) => {
        if (hasFailed || context.fatalError === undefined) return;
        hasFailed = true;
        // The sensor may be the first to find that it was unplugged.
        if (context.fatalError.status === "CAMERA_DISCONNECTED" && this.status === "PRESENT") {
          this.setStatus("NOT_PRESENT");
        }
      },
      complete: () => {
        this.#open = undefined;
        this.#host.timeFor(this.module).actors.stop(this.id, "device");
        this.#host.useChanged();
      },
    });
  }

  #spawn(name: "presence" | "torch" | "device", logic: AnyStateMachine): AnyActorRef {
    return this.#host.timeFor(this.module).actors.spawn(this.id, name, logic);
  }
}
