// Holds accepted requests. When the sensor has room it has 3A decide on the oldest, and passes it on.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../deps/xstate.ts";
import { MAX_BUFFERS } from "../hal/pipeline.ts";
import { type Decisions, faultOf, type Frame, INJECTED } from "./frames.ts";
import { postFrom, type QueueMail, type RoutineMail } from "./mail.ts";
import type { Rig } from "./rig.ts";

interface Context {
  readonly waiting: readonly Frame[];
  /** For the oldest waiting frame. */
  readonly decisions: Partial<Decisions>;
  /** Buffers that are past the queue and not yet back with the client. */
  readonly held: readonly { frameNumber: number; streamId: number }[];
}

function requestFor({ frameNumber, controls, minDurationNs }: Frame, flashShare = 0): RoutineMail {
  return { type: "REQUEST", frameNumber, controls, minDurationNs, flashShare };
}

/** `onAdmit` hears when a frame has no other waiting before it, and so the next may be sent. */
export function requestQueueMachine(
  { cameraId }: Rig,
  onAdmit: (frameNumber: number) => void,
): AnyStateMachine {
  return setup({
    types: { context: {} as Context, events: {} as QueueMail },
    guards: {
      // A client that sends more than maxBuffers is held back here, rather than refused.
      "a request can go": ({ context: { waiting, held } }) =>
        waiting[0]?.outputs.every(({ stream }) =>
          held.filter(({ streamId }) => streamId === stream.id).length < MAX_BUFFERS
        ) ?? false,
      "a fault fails the request": ({ context: { waiting: [oldest] } }) =>
        Boolean(oldest && faultOf(oldest, "request")),
      "all have decided": ({ context }) => Object.keys(context.decisions).length === 3,
    },
  }).createMachine({
    id: "queue",
    context: { waiting: [], decisions: {}, held: [] },
    initial: "sensorReady",
    on: {
      REQUEST: {
        actions: enqueueActions(({ context: { waiting }, event, enqueue }) => {
          enqueue.assign({ waiting: [...waiting, event.frame] });
          if (waiting.length === 0) enqueue(() => onAdmit(event.frameNumber));
        }),
      },
      BUFFER_RETURNED: {
        actions: assign({
          held: ({ context, event }) =>
            context.held.filter(({ frameNumber, streamId }) =>
              frameNumber !== event.frameNumber || streamId !== event.streamId
            ),
        }),
      },
      CANCEL: {
        actions: enqueueActions((args) => {
          const { context, event: { reason }, enqueue } = args;
          enqueue.assign({ waiting: [] });
          for (const { frameNumber } of context.waiting) {
            postFrom(args, cameraId)("results", { type: "REQUEST_FAILED", frameNumber, reason });
            enqueue(() => onAdmit(frameNumber));
          }
        }),
      },
    },
    states: {
      sensorBusy: { on: { SENSOR_READY: "sensorReady" } },
      sensorReady: {
        always: [{
          guard: "a fault fails the request",
          actions: enqueueActions((args) => {
            const [{ frameNumber }, ...waiting] = args.context.waiting;
            args.enqueue.assign({ waiting });
            postFrom(args, cameraId)("results", {
              type: "REQUEST_FAILED",
              frameNumber,
              reason: INJECTED,
            });
            if (waiting.length > 0) args.enqueue(() => onAdmit(waiting[0].frameNumber));
          }),
        }, { guard: "a request can go", target: "deciding" }],
      },
      deciding: {
        entry: enqueueActions((args) => {
          const post = postFrom(args, cameraId);
          post("ae", requestFor(args.context.waiting[0]));
          post("af", requestFor(args.context.waiting[0]));
        }),
        on: {
          DECISION: {
            actions: enqueueActions((args) => {
              const { context, event: { decision }, enqueue } = args;
              enqueue.assign({ decisions: { ...context.decisions, ...decision } });
              // White balance comes second, because it must know whether the flash fires.
              if (decision.ae === undefined) return;
              postFrom(args, cameraId)(
                "awb",
                requestFor(context.waiting[0], decision.ae.flashShare),
              );
            }),
          },
        },
        always: {
          guard: "all have decided",
          target: "sensorBusy",
          actions: enqueueActions((args) => {
            const { waiting: [oldest, ...waiting], decisions, held } = args.context;
            const { frameNumber } = oldest;
            const buffers = oldest.outputs.map(({ stream }) => ({
              frameNumber,
              streamId: stream.id,
            }));
            const frame = { ...oldest, ...decisions as Decisions };
            args.enqueue.assign({ waiting, decisions: {}, held: [...held, ...buffers] });
            postFrom(args, cameraId)("sensor", { type: "EXPOSE", frameNumber, frame });
            if (waiting.length > 0) args.enqueue(() => onAdmit(waiting[0].frameNumber));
          }),
        },
      },
    },
  });
}
