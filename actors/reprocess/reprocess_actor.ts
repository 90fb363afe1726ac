// Reprocess requests, in order. They pass 3A and the sensor by, so they never hold up the preview.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../../deps/xstate.ts";
import { FENCE_TIMEOUT_MS } from "../../hal/characteristics/pipeline.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Frame } from "../../requests/plan/frames.ts";
import { failRequest } from "../frame_dispatch.ts";
import { postFrom, type ReprocessMail } from "../mail.ts";
import { reprocessDispatch } from "./reprocess_dispatch.ts";

type Event = ReprocessMail | { type: "FENCE_SIGNALLED"; frameNumber: number };

export function reprocessMachine(camera: OpenCamera): AnyStateMachine {
  const { cameraId } = camera;
  const dispatch = reprocessDispatch(camera);

  return setup({
    types: { context: {} as { readonly waiting: readonly Frame[] }, events: {} as Event },
    guards: {
      "has requests": ({ context }) => context.waiting.length > 0,
      "input is ready": ({ context: { waiting: [oldest] } }) =>
        oldest !== undefined && (oldest.input!.acquireFence?.isSignalled ?? true),
    },
    actions: {
      "hand out input": enqueueActions((args) => {
        const [oldest, ...waiting] = args.context.waiting;
        args.enqueue.assign({ waiting });
        dispatch(postFrom(args, cameraId), oldest);
      }),
      "give up oldest": enqueueActions((args) => {
        const [oldest, ...waiting] = args.context.waiting;
        args.enqueue.assign({ waiting });
        const reason = `its input's acquire fence was not signalled within ${FENCE_TIMEOUT_MS} ms`;
        failRequest(postFrom(args, cameraId), oldest, reason);
      }),
    },
  }).createMachine({
    id: "reprocess",
    context: { waiting: [] },
    initial: "idle",
    on: {
      REPROCESS: {
        actions: assign({ waiting: ({ context, event }) => [...context.waiting, event.frame] }),
      },
      CANCEL: {
        target: ".idle",
        actions: enqueueActions((args) => {
          args.enqueue.assign({ waiting: [] });
          for (const frame of args.context.waiting) {
            failRequest(postFrom(args, cameraId), frame, args.event.reason);
          }
        }),
      },
    },
    states: {
      idle: {
        always: [
          { guard: "input is ready", actions: "hand out input" },
          { guard: "has requests", target: "awaitingFence" },
        ],
      },
      awaitingFence: {
        entry: ({ context: { waiting: [{ frameNumber, input }] }, self }) => {
          input!.acquireFence!.wait().then(() => {
            if (self.getSnapshot().status === "active") {
              self.send({ type: "FENCE_SIGNALLED", frameNumber });
            }
          });
        },
        after: { [FENCE_TIMEOUT_MS]: { target: "idle", actions: "give up oldest" } },
        on: { FENCE_SIGNALLED: { guard: "input is ready", target: "idle" } },
      },
    },
  });
}
