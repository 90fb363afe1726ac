// An offline session: the streams that a device handed over, and a results actor for them. It belongs to
// the provider, so it outlives the device.

import { type AnyStateMachine, enqueueActions, setup } from "../../deps/xstate.ts";
import type { CameraDeviceCallback } from "../../hal/captures.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { FillOrder } from "../../requests/plan/fill_order.ts";
import { type ActorName, addressOf, postFrom } from "../mail.ts";
import type { Debts } from "../results/result_delivery.ts";
import { type Owed, resultsMachine } from "../results/results_actor.ts";
import { streamMachine } from "../stream/stream_actor.ts";
import type { StreamFiller } from "../stream/stream_filler.ts";

/** What a device's stream actors and results actor were in the middle of. */
export interface Handover {
  readonly owed: Owed;
  readonly debts: Debts;
  readonly streams: readonly {
    readonly id: number;
    readonly filler: StreamFiller;
    readonly orders: readonly FillOrder[];
  }[];
}

type Event = { type: "CLOSE" } | { type: "DRAINED" } | { type: "RELEASED" };

/** `camera` has the session's own address in place of the camera's id. */
export function offlineMachine(
  camera: OpenCamera,
  { owed, streams }: Handover,
  client: CameraDeviceCallback,
  release: () => Promise<void>,
): AnyStateMachine {
  const { cameraId } = camera;
  return setup({ types: { events: {} as Event } }).createMachine({
    id: "offline",
    entry: enqueueActions(({ enqueue }) => {
      const spawn = (id: ActorName, logic: AnyStateMachine) =>
        enqueue.spawnChild(logic as never, { id, systemId: addressOf(cameraId, id) } as never);
      spawn("results", resultsMachine(camera, client, owed));
      for (const { id, filler, orders } of streams) {
        spawn(`stream${id}`, streamMachine(camera, filler, orders));
      }
    }),
    initial: "processing",
    states: {
      processing: {
        on: {
          CLOSE: {
            actions: enqueueActions((args) => {
              const reason = "the offline session was closed";
              for (const { id } of streams) {
                postFrom(args, cameraId)(`stream${id}`, { type: "CANCEL", reason });
              }
            }),
          },
          DRAINED: "releasing",
        },
      },
      releasing: {
        entry: async ({ self }) => {
          await release();
          self.send({ type: "RELEASED" });
        },
        on: { RELEASED: "finished" },
      },
      finished: { type: "final" },
    },
  });
}
