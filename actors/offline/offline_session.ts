// The client's handle on the requests that `switchToOffline` took from a device.

import type { AnyActorRef, AnyStateMachine } from "../../deps/xstate.ts";
import type { CameraDeviceCallback, OfflineSessionInfo } from "../../hal/captures.ts";
import type { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { type CallClient, LateCallback } from "../client_calls.ts";
import { DeviceOutlet } from "../device/device_outlet.ts";
import { closeActor } from "../provider/provider_actor.ts";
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
  spawnOffline(make: (cameraId: string) => AnyStateMachine): AnyActorRef;
}

export function openOfflineSession(
  camera: OpenCamera,
  handover: Handover,
  ledger: BufferLedger,
  host: OfflineHost,
): OfflineSession {
  const client = new LateCallback();
  const outlet = new DeviceOutlet(client, host.callClient, ledger);
  const actor = host.spawnOffline((cameraId) =>
    offlineMachine({ ...camera, cameraId }, handover, outlet)
  );
  const close = () => closeActor(actor);
  return {
    info: offlineInfoOf(handover),
    setCallback: (callback) => client.set(callback, host.callClient),
    close,
    [Symbol.asyncDispose]: close,
  };
}
