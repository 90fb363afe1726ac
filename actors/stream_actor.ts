// One stream. It fills its buffers in order and one at a time, so a late fence or a slow JPEG holds up
// this stream and no other.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../deps/xstate.ts";
import { messageOf } from "../hal/errors.ts";
import type { Fence } from "../hal/fence.ts";
import { type Post, postFrom, type StreamMail } from "./mail.ts";
import type { Rig } from "./rig.ts";
import type { FillOrder, StreamFiller } from "./stream_filler.ts";

const FENCE_TIMEOUT_MS = 1000;

type Event =
  | StreamMail
  | { type: "FENCE_SIGNALLED"; frameNumber: number }
  | { type: "FILLED"; frameNumber: number; failure?: string };

const isReady = (fence: Fence | null) => fence === null || fence.isSignalled;

/** A fence that was never waited out goes back as the release fence. */
function fail(post: Post, order: FillOrder, reason: string, hasWaited = false): void {
  const { frameNumber, output: { stream, acquireFence } } = order;
  const releaseFence = hasWaited ? null : acquireFence;
  order.releaseRaw();
  post("results", {
    type: "BUFFER_FAILED",
    frameNumber,
    streamId: stream.id,
    reason,
    releaseFence,
  });
}

export function streamMachine(rig: Rig, filler: StreamFiller): AnyStateMachine {
  const { cameraId, clock } = rig;

  return setup({
    types: { context: {} as { orders: readonly FillOrder[] }, events: {} as Event },
    guards: {
      "next buffer is ready": ({ context: { orders: [next] } }) =>
        next !== undefined && isReady(next.output.acquireFence),
      "has orders": ({ context }) => context.orders.length > 0,
    },
    actions: {
      "fail orders": enqueueActions(
        (args, range: { from: number; to?: number; reason: string }) => {
          const { orders } = args.context;
          const failed = orders.slice(range.from, range.to);
          args.enqueue.assign({ orders: orders.filter((order) => !failed.includes(order)) });
          for (const order of failed) fail(postFrom(args, cameraId), order, range.reason);
        },
      ),
    },
  }).createMachine({
    id: "stream",
    context: { orders: [] },
    initial: "idle",
    on: {
      FILL: {
        actions: assign({ orders: ({ context, event }) => [...context.orders, event.order] }),
      },
    },
    states: {
      idle: {
        always: [
          { guard: "next buffer is ready", target: "filling" },
          { guard: "has orders", target: "awaitingFence" },
        ],
      },
      awaitingFence: {
        entry: ({ context: { orders: [{ frameNumber, output }] }, self }) => {
          output.acquireFence!.wait().then(() => {
            if (self.getSnapshot().status !== "active") return;
            self.send({ type: "FENCE_SIGNALLED", frameNumber });
          });
        },
        after: {
          [FENCE_TIMEOUT_MS]: {
            target: "idle",
            actions: {
              type: "fail orders",
              params: {
                from: 0,
                to: 1,
                reason: `its acquire fence was not signalled within ${FENCE_TIMEOUT_MS} ms`,
              },
            },
          },
        },
        on: {
          FENCE_SIGNALLED: { guard: "next buffer is ready", target: "filling" },
          CANCEL: {
            target: "idle",
            actions: {
              type: "fail orders",
              params: ({ event }) => ({ from: 0, reason: event.reason }),
            },
          },
        },
      },
      filling: {
        entry: ({ context: { orders: [order] }, self }) => {
          const { frameNumber } = order;
          clock.takes(filler.durationNs(order), filler.fill(order)).then(
            () => self.send({ type: "FILLED", frameNumber }),
            (error) => self.send({ type: "FILLED", frameNumber, failure: messageOf(error) }),
          );
        },
        on: {
          CANCEL: {
            actions: {
              type: "fail orders",
              params: ({ event }) => ({ from: 1, reason: event.reason }),
            },
          },
          FILLED: {
            target: "idle",
            actions: enqueueActions((args) => {
              const { context: { orders: [order, ...orders] }, event: { frameNumber, failure } } =
                args;
              const post = postFrom(args, cameraId);
              args.enqueue.assign({ orders });
              if (failure !== undefined) return fail(post, order, failure, true);
              order.releaseRaw();
              post("results", {
                type: "BUFFER_FILLED",
                frameNumber,
                streamId: order.output.stream.id,
              });
            }),
          },
        },
      },
    },
  });
}
