// One stream. It fills its buffers in order and one at a time, so a late fence or a slow JPEG holds up
// this stream and no other.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../../deps/xstate.ts";
import { FENCE_TIMEOUT_MS } from "../../hal/characteristics/pipeline.ts";
import { messageOf } from "../../hal/errors.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { FillOrder } from "../../requests/plan/fill_order.ts";
import { postFrom, type StreamMail } from "../mail.ts";
import type { StreamFiller } from "./stream_filler.ts";

type Event =
  | StreamMail
  | { type: "FENCE_SIGNALLED"; frameNumber: number }
  | { type: "FILLED"; frameNumber: number }
  | { type: "FILL_FAILED"; frameNumber: number; reason: string };

/** The first is the one being worked on. */
type Context = { readonly orders: readonly FillOrder[] };

const isReady = ({ output: { acquireFence } }: FillOrder) => acquireFence?.isSignalled ?? true;

/** A JPEG takes longer than a flush may. */
const isSlow = ({ output }: FillOrder) => output.stream.format === "BLOB";

/** `handedOver` are the orders that it starts with in an offline session. */
export function streamMachine(
  { cameraId, clock }: OpenCamera,
  filler: StreamFiller,
  handedOver: readonly FillOrder[] = [],
): AnyStateMachine {
  const isAboutFirst = ({ orders }: Context, event: Event) =>
    "frameNumber" in event && event.frameNumber === orders[0].frameNumber;

  return setup({
    types: { context: {} as Context, events: {} as Event },
    guards: {
      "has orders": ({ context }) => context.orders.length > 0,
      "first is ready": ({ context: { orders: [first] } }) => first !== undefined && isReady(first),
      "first is cancelled": ({ context: { orders: [first] } }) => first?.cancelReason !== undefined,
      "first is cancelled and slow": ({ context: { orders: [first] } }) =>
        first?.cancelReason !== undefined && isSlow(first),
      // The end of abandoned work may still arrive.
      "is about first": ({ context, event }) => isAboutFirst(context, event),
    },
    actions: {
      "fail first": enqueueActions((args, why?: { reason: string }) => {
        const [order, ...orders] = args.context.orders;
        const { frameNumber, output: { stream, acquireFence } } = order;
        args.enqueue.assign({ orders });
        args.enqueue(order.releaseSource);
        postFrom(args, cameraId)("results", {
          type: "BUFFER_FAILED",
          frameNumber,
          streamId: stream.id,
          reason: why?.reason ?? order.cancelReason!,
          releaseFence: isReady(order) ? null : acquireFence,
        });
      }),
    },
  }).createMachine({
    id: "stream",
    context: { orders: handedOver },
    initial: "idle",
    on: {
      FILL: {
        actions: assign({ orders: ({ context, event }) => [...context.orders, event.order] }),
      },
      CANCEL: {
        actions: [
          assign({
            orders: ({ context, event }) =>
              context.orders.map((order) => ({ ...order, cancelReason: event.reason })),
          }),
          () => filler.hurry(),
        ],
      },
    },
    states: {
      idle: {
        always: [
          { guard: "first is cancelled and slow", actions: "fail first" },
          { guard: "first is ready", target: "filling" },
          { guard: "has orders", target: "awaitingFence" },
        ],
      },
      awaitingFence: {
        entry: ({ context: { orders: [{ frameNumber, output }] }, self }) => {
          output.acquireFence!.wait().then(() => {
            if (self.getSnapshot().status === "active") {
              self.send({ type: "FENCE_SIGNALLED", frameNumber });
            }
          });
        },
        always: { guard: "first is cancelled", target: "idle", actions: "fail first" },
        after: {
          [FENCE_TIMEOUT_MS]: {
            target: "idle",
            actions: {
              type: "fail first",
              params: {
                reason: `its acquire fence was not signalled within ${FENCE_TIMEOUT_MS} ms`,
              },
            },
          },
        },
        on: { FENCE_SIGNALLED: { guard: "is about first", target: "filling" } },
      },
      filling: {
        entry: ({ context: { orders: [order] }, self }) => {
          const { frameNumber } = order;
          clock.takes(filler.durationNs(order), filler.fill(order)).then(
            (): Event => ({ type: "FILLED", frameNumber }),
            (error): Event => ({ type: "FILL_FAILED", frameNumber, reason: messageOf(error) }),
          ).then((event) => self.getSnapshot().status === "active" && self.send(event));
        },
        always: {
          guard: "first is cancelled and slow",
          target: "idle",
          actions: [() => filler.abandon(), "fail first"],
        },
        on: {
          FILL_FAILED: {
            guard: "is about first",
            target: "idle",
            actions: { type: "fail first", params: ({ event }) => event },
          },
          FILLED: {
            guard: "is about first",
            target: "idle",
            actions: enqueueActions((args) => {
              const { context: { orders: [order, ...orders] }, event: { frameNumber } } = args;
              const releaseFence = filler.deliver(order);
              args.enqueue.assign({ orders });
              args.enqueue(order.releaseSource);
              const streamId = order.output.stream.id;
              postFrom(args, cameraId)("results", {
                type: "BUFFER_FILLED",
                frameNumber,
                streamId,
                releaseFence,
              });
            }),
          },
        },
      },
    },
  });
}
