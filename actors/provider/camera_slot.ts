// One camera's place in the provider: whether it is plugged in, its torch, and its device while open.

import { type AnyActorRef, type AnyStateMachine, createMachine } from "../../deps/xstate.ts";
import type { ApiFeatures } from "../../hal/api_versions.ts";
import { BufferHolds } from "../../hal/buffers/buffer_holds.ts";
import type { CameraDeviceCallback } from "../../hal/captures.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Clock } from "../../hal/time/clock.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { type DeviceStatus, presenceChart } from "../../machines/presence_chart.ts";
import { type TorchCause, torchChart, type TorchStatus } from "../../machines/torch_chart.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Surroundings } from "../../requests/request_intake.ts";
import { sensorConfigsOf } from "../../requests/sensor_configs.ts";
import { type CameraModule, TORCH_POWER, traitsOfModule } from "../../sensors/sensor.ts";
import type { CallClient } from "../client_calls.ts";
import { CameraDevice } from "../device/camera_device.ts";
import type { DeviceContext } from "../device/device_actor.ts";
import { RunningDevice } from "../device/running_device.ts";
import { actorError, type Supervision, Supervisor } from "../supervisor.ts";
import type { ActorTree } from "./provider_actor.ts";

/** What a slot needs from its provider. */
export interface SlotHost {
  readonly seed: number;
  readonly pool: WorkerPool;
  readonly callClient: CallClient;
  surroundings(): Surroundings;
  /** The actor system whose time a camera runs on. */
  actorsFor(module: CameraModule): ActorTree;
  statusChanged(id: string, status: DeviceStatus): void;
  torchChanged(id: string, status: TorchStatus): void;
  /** A camera was opened, or has let go of what it used. */
  useChanged(): void;
  onNotice(notice: string): void;
}

type ChartName = "presence" | "torch";

export class CameraSlot {
  readonly id: string;
  module: CameraModule;
  readonly #host: SlotHost;
  readonly #charts: Partial<Record<ChartName, AnyActorRef>> = {};
  readonly #offline = new Set<Supervisor>();
  #offlineCount = 0;
  /** The level that its torch is lit at, or will be. */
  torchLevel: number;
  #traits: CameraTraits | undefined;
  #open: RunningDevice | undefined;

  constructor(id: string, module: CameraModule, host: SlotHost) {
    this.id = id;
    this.module = module;
    this.#host = host;
    this.torchLevel = this.#defaultTorchLevel;
    this.#startChart("presence", presenceChart);
    if (!module.characteristics.get("android.flash.info.available")) return;
    this.#startChart(
      "torch",
      torchChart.provide({ actions: { announce: (_, { status }) => this.#announceTorch(status) } }),
    );
  }

  get traits(): CameraTraits {
    return this.#traits ??= traitsOfModule(this.module);
  }

  get clock(): Clock {
    return this.#actors.clock;
  }

  get status(): DeviceStatus {
    return this.#charts.presence!.getSnapshot().value;
  }

  /** Undefined with no flash unit. */
  get torchStatus(): TorchStatus | undefined {
    return this.#charts.torch?.getSnapshot().value;
  }

  /** The light of its torch, as a share of a full flash. */
  get torchPower(): number {
    const isLit = this.torchStatus === "AVAILABLE_ON";
    return isLit ? TORCH_POWER * this.torchLevel / this.#defaultTorchLevel : 0;
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  get scenesInFlight(): Surroundings["scene"][] {
    return this.#open?.delivery.scenesInFlight ?? [];
  }

  /** Whether its device is closing or has failed, and will soon be gone. */
  get isEnding(): boolean {
    return this.#open !== undefined && !this.#open.isWorking;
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
    if (!this.#charts.presence!.getSnapshot().can({ type: status })) {
      throw illegalArgument(`Camera ${this.id} cannot go from ${this.status} to ${status}`);
    }
    this.#charts.presence!.send({ type: status });
    // If the chart threw, it is back where it was.
    if (this.status !== status) this.#charts.presence!.send({ type: status });
    this.#host.statusChanged(this.id, status);
    if (status !== "NOT_PRESENT") return this.#host.useChanged();
    this.tellTorch("UNPLUGGED");
    const error = new HalError("CAMERA_DISCONNECTED", "it was unplugged");
    this.#open?.send({ type: "FATAL_ERROR", error });
  }

  /** It is back, perhaps under another path, or as another model in the same port. */
  replug(module: CameraModule): void {
    this.module = module;
    this.#traits = undefined;
    // A program may have said so first.
    if (this.status !== "PRESENT") this.setStatus("PRESENT");
  }

  tellTorch(type: TorchCause["type"]): void {
    const torch = this.#charts.torch;
    torch?.send({ type });
    if (this.#charts.torch !== torch) this.#charts.torch!.send({ type });
  }

  /** The camera is in use from this call on. It rejects if the hardware cannot be had. */
  async open(callback: CameraDeviceCallback, api: ApiFeatures): Promise<CameraDevice> {
    const [{ id: cameraId, module }, host, actors] = [this, this.#host, this.#actors];
    const traits = api.hasPartialResults ? this.traits : traitsOfModule(
      module,
      module.characteristics.with({ "android.request.partialResultCount": 1 }),
    );
    const sensorConfigs = sensorConfigsOf(module, traits);
    const camera: OpenCamera = {
      ...sensorConfigs[0],
      sensorConfigs,
      cameraId,
      api,
      clock: actors.clock,
      pool: host.pool,
      holds: new BufferHolds(),
    };
    const running = this.#open = new RunningDevice(camera, {
      seed: host.seed,
      callClient: host.callClient,
      spawn: (logic) => actors.spawn(cameraId, "device", logic),
      superviseOffline: (make, recover) => this.#superviseOffline(make, recover),
      onEnd: () => {
        this.#open = undefined;
        actors.stop(cameraId, "device");
        host.useChanged();
      },
    }, callback);
    const device = new CameraDevice(running, host.surroundings);
    this.#watchForUnplugging(running.supervisor.actor);
    host.useChanged();
    await running.claim();
    return device;
  }

  async closeDevice(): Promise<void> {
    await this.#open?.supervisor.close();
  }

  /** Closes its device and its offline sessions. */
  async close(): Promise<void> {
    await this.closeDevice();
    await Promise.all([...this.#offline].map((session) => session.close()));
  }

  get #actors(): ActorTree {
    return this.#host.actorsFor(this.module);
  }

  get #defaultTorchLevel(): number {
    return this.module.characteristics.get("android.flash.info.strengthDefaultLevel") ?? 1;
  }

  #announceTorch(status: TorchStatus): void {
    if (status !== "AVAILABLE_ON") this.torchLevel = this.#defaultTorchLevel;
    this.#host.torchChanged(this.id, status);
  }

  /** These outlive any device, so one that throws starts again in the state that it had. */
  #startChart(name: ChartName, chart: AnyStateMachine, state?: string): void {
    const logic = state ? startingIn(chart, state) : chart;
    const actor = this.#charts[name] = this.#actors.spawn(this.id, name, logic);
    actor.subscribe({
      error: (cause) => {
        const error = actorError(actor, cause);
        this.#startChart(name, chart, actor.getSnapshot().value);
        if (this.#open) this.#open.send({ type: "FATAL_ERROR", error });
        else this.#host.onNotice(`on camera ${this.id}, ${error.message}; it was started again`);
      },
    });
  }

  #superviseOffline(
    make: (cameraId: string) => AnyStateMachine,
    recover: Supervision["recover"],
  ): Supervisor {
    const [address, actors] = [`${this.id}/offline${++this.#offlineCount}`, this.#actors];
    const session = new Supervisor(actors.spawn(address, "device", make(address)), {
      recover,
      onEnd: () => {
        this.#offline.delete(session);
        actors.stop(address, "device");
      },
    });
    this.#offline.add(session);
    return session;
  }

  /** The sensor may be the first to find that the camera was unplugged. */
  #watchForUnplugging(device: AnyActorRef): void {
    const watching = device.subscribe({
      next: ({ context: { fatalError } }: { context: DeviceContext }) => {
        if (fatalError === undefined) return;
        watching.unsubscribe();
        if (fatalError.status === "CAMERA_DISCONNECTED" && this.status === "PRESENT") {
          this.setStatus("NOT_PRESENT");
        }
      },
      // The device's supervisor deals with it.
      error: () => {},
    });
  }
}

function startingIn({ config, implementations }: AnyStateMachine, state: string): AnyStateMachine {
  return createMachine({ ...config, initial: state }, implementations as never);
}
