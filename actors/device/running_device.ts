// Puts one open camera together, starts its actor, and says which calls its state allows.

import type { AnyActorRef, AnyStateMachine } from "../../deps/xstate.ts";
import type { CameraDeviceCallback } from "../../hal/captures.ts";
import { HalError } from "../../hal/errors.ts";
import { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { UnansweredRequests } from "../../requests/unanswered_requests.ts";
import type { Handover } from "../offline/offline_actor.ts";
import { type OfflineHost, openOfflineSession } from "../offline/offline_session.ts";
import { ResultDelivery } from "../results/result_delivery.ts";
import type { SensorUnit } from "../sensor/sensor_unit.ts";
import { Supervisor } from "../supervisor.ts";
import { type DeviceContext, type DeviceEvent, deviceMachine } from "./device_actor.ts";
import { DeviceResources } from "./device_resources.ts";
import { PendingCalls } from "./pending_calls.ts";

/** What a device needs from its provider. */
export interface DeviceHost extends OfflineHost {
  readonly seed: number;
  /** Starts the device's actor in the provider's system. */
  spawn(logic: AnyStateMachine): AnyActorRef;
  /** The device has let go of all that it used. */
  onEnd(): void;
}

const WHY_OUT_OF_SEQUENCE = {
  unconfigured: "no streams are configured; call configureStreams first",
  configuring: "configureStreams has not finished",
  capturing: "requests are still in flight; wait for their results, or flush",
  flushing: "a flush has not finished",
  goingOffline: "switchToOffline has not finished",
};

export class RunningDevice {
  readonly camera: OpenCamera;
  readonly ledger: BufferLedger;
  readonly delivery: ResultDelivery;
  readonly calls: PendingCalls = new PendingCalls();
  readonly driver: SensorUnit["driver"];
  readonly supervisor: Supervisor;

  constructor(camera: OpenCamera, host: DeviceHost, callback: CameraDeviceCallback) {
    this.camera = camera;
    const ledger = this.ledger = new BufferLedger(camera.api);
    const requests = new UnansweredRequests(camera.traits);
    const delivery = new ResultDelivery(callback, host.callClient, { ledger, requests });
    const resources = new DeviceResources(camera, host.seed);
    this.delivery = delivery;
    this.driver = resources.sensor.driver;
    const startOffline = (handover: Handover) => openOfflineSession(camera, handover, host);
    const logic = deviceMachine(camera, { resources, delivery, calls: this.calls, startOffline });
    this.supervisor = new Supervisor(host.spawn(logic), {
      recover: (error) => resources.release().then(() => delivery.failDevice(error)),
      onEnd: () => {
        this.calls.deviceEnded();
        host.onEnd();
      },
    });
  }

  get isWorking(): boolean {
    return this.#isIn("working");
  }

  get isFlushing(): boolean {
    return this.#isIn({ working: "flushing" });
  }

  get fatalError(): HalError | undefined {
    const context: DeviceContext | undefined = this.supervisor.actor.getSnapshot().context;
    return context?.fatalError ?? this.supervisor.exception;
  }

  /** Closes again, and rejects, if the hardware cannot be had. */
  async claim(): Promise<void> {
    await this.driver.ready?.catch((error) =>
      this.supervisor.close().then(() => Promise.reject(error))
    );
  }

  send(event: DeviceEvent): void {
    this.supervisor.send(event);
  }

  requireWorking(action: string): void {
    if (this.isWorking) return;
    const fatal = this.fatalError;
    const cause = fatal ? `it has failed (${fatal.message})` : "it is closed";
    throw new HalError(
      fatal?.status ?? "INTERNAL_ERROR",
      `Cannot ${action} on camera ${this.camera.cameraId}: ${cause}`,
      fatal && { cause: fatal },
    );
  }

  requireInSequence(
    type: "CONFIGURE" | "REQUEST" | "FLUSH" | "SWITCH_TO_OFFLINE",
    action: string,
  ): void {
    this.requireWorking(action);
    if (this.supervisor.actor.getSnapshot().can({ type })) return;
    const [, why] = Object.entries(WHY_OUT_OF_SEQUENCE)
      .find(([working]) => this.#isIn({ working }))!;
    throw new HalError(
      "OPERATION_NOT_SUPPORTED",
      `Cannot ${action} on camera ${this.camera.cameraId}: ${why}`,
    );
  }

  /** An actor that threw keeps the state that it had, but is no longer in it. */
  #isIn(state: string | { working: string }): boolean {
    const snapshot = this.supervisor.actor.getSnapshot();
    return snapshot.status === "active" && snapshot.matches(state);
  }
}
