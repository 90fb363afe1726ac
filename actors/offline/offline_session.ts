// The client's handle on the requests that `switchToOffline` took from a device.

import type { AnyStateMachine } from "../../deps/xstate.ts";
import { BufferHolds } from "../../hal/buffers/buffer_holds.ts";
import type { CameraDeviceCallback, OfflineSessionInfo } from "../../hal/captures.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { FillOrder } from "../../requests/plan/fill_order.ts";
import { type CallClient, LateCallback } from "../client_calls.ts";
import { ResultDelivery } from "../results/result_delivery.ts";
import type { Supervision, Supervisor } from "../supervisor.ts";
import { type Handover, offlineMachine } from "./offline_actor.ts";

function offlineInfoOf({ owed: { buffers } }: Handover): OfflineSessionInfo {
  return {
    offlineStreams: Array.from(
      Map.groupBy(buffers, ({ streamId }) => streamId),
      ([id, { length }]) => ({ id, numOutstandingBuffers: length }),
    ),
    offlineRequests: Array.from(
      Map.groupBy(buffers, ({ frameNumber }) => frameNumber),
      ([frameNumber, owed]) => ({
        frameNumber,
        pendingStreams: owed.filter(({ isInput }) => !isInput).map(({ streamId }) => streamId),
      }),
    ),
  };
}

/** Requests that go on after their device is reconfigured or closed, as Android's ICameraOfflineSession. */
export interface OfflineSession extends AsyncDisposable {
  readonly info: OfflineSessionInfo;
  /** Its buffers and errors go here. Those that were ready before this call come now. */
  setCallback(callback: CameraDeviceCallback): void;
  /** Fails what is not done, and resolves once every buffer is back. It may be called again. */
  close(): Promise<void>;
}

/** What an offline session needs from its provider. */
export interface OfflineHost {
  readonly callClient: CallClient;
  /** Starts it in the provider's system. `make` is given what stands for the camera's id in its addresses. */
  superviseOffline(
    make: (cameraId: string) => AnyStateMachine,
    recover: Supervision["recover"],
  ): Supervisor;
}

/** The session outlives the device, and so needs holds of its own on the frames. */
function heldBy(holds: BufferHolds, order: FillOrder): FillOrder {
  const releaseSource = holds.hold(order.source.memory);
  order.releaseSource();
  return { ...order, releaseSource };
}

export function openOfflineSession(
  camera: OpenCamera,
  handover: Handover,
  host: OfflineHost,
): OfflineSession {
  const [client, holds, workers] = [new LateCallback(), new BufferHolds(), camera.pool.hold()];
  const delivery = new ResultDelivery(client, host.callClient, handover.debts);
  const streams = handover.streams.map((stream) => ({
    ...stream,
    orders: stream.orders.map((order) => heldBy(holds, order)),
  }));
  let released: Promise<void> | undefined;
  const release = () =>
    released ??= (async () => {
      using _workers = workers;
      using _holds = holds;
      const freeing = streams.map(({ filler }) => filler[Symbol.asyncDispose]());
      await camera.clock.takes(0, Promise.allSettled(freeing));
    })();
  const supervisor = host.superviseOffline(
    (cameraId) =>
      offlineMachine({ ...camera, cameraId, holds }, { ...handover, streams }, delivery, release),
    (error) => release().then(() => delivery.failDevice(error)),
  );
  const close = () => supervisor.close();
  return {
    info: offlineInfoOf(handover),
    setCallback: (callback) => client.set(callback, host.callClient),
    close,
    [Symbol.asyncDispose]: close,
  };
}
