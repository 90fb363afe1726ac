// Holds accepted requests. When the sensor has room it has 3A decide on the oldest, and passes it on.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../../deps/xstate.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { wantsFaces } from "../../requests/plan/face_metadata.ts";
import {
  buffersOf,
  type Decisions,
  faultOf,
  type Frame,
  type HeldBuffer,
  INJECTED,
} from "../../requests/plan/frames.ts";
import { overridesZoom } from "../../requests/settings/zoom_override.ts";
import { failRequest } from "../frame_dispatch.ts";
import { postFrom, type QueueMail, type RoutineMail } from "../mail.ts";
import { type FaceMemory, NO_FACES, remembering, withFaces } from "./face_priority.ts";

interface Context {
  readonly waiting: readonly Frame[];
  /** For the oldest waiting frame, or else the last to be exposed. */
  readonly decisions: Partial<Decisions>;
  readonly faces: FaceMemory;
  /** Buffers that are past the queue and not yet back with the client. */
  readonly held: readonly Pick<HeldBuffer, "stream" | "bufferId">[];
}

function requestFor({ waiting: [oldest], faces }: Context, ae?: Decisions["ae"]): RoutineMail {
  const { frameNumber, controls, minDurationNs } = withFaces(oldest, faces);
  return { type: "REQUEST", frameNumber, controls, minDurationNs, ae };
}

/** A client that sends more than maxBuffers is held back here, rather than refused. */
function oldestIfItFits({ waiting: [oldest], held }: Context): Frame | undefined {
  const wanted = oldest ? buffersOf(oldest) : [];
  const fits = wanted.every(({ stream }) =>
    [...held, ...wanted].filter((buffer) => buffer.stream.id === stream.id).length <=
      stream.maxBuffers
  );
  return fits ? oldest : undefined;
}

function failureOf({ waiting: [oldest], faces }: Context): string | undefined {
  if (oldest === undefined) return undefined;
  return faultOf(oldest, "request") ? INJECTED : wantsFaces(oldest) ? faces.failure : undefined;
}

const haveAllDecided = ({ decisions }: Context) => Object.keys(decisions).length === 3;

/** `onAdmit` hears when a frame has no other waiting before it, and so the next may be sent. */
export function requestQueueMachine(
  { cameraId }: OpenCamera,
  onAdmit: (frameNumber: number) => void,
): AnyStateMachine {
  const toReprocessing = { guard: "a reprocess can go", actions: "pass on oldest" } as const;
  return setup({
    types: { context: {} as Context, events: {} as QueueMail },
    guards: {
      "a request can go": ({ context }) => oldestIfItFits(context) !== undefined,
      "a reprocess can go": ({ context }) => {
        const oldest = oldestIfItFits(context);
        return oldest?.input !== undefined && !faultOf(oldest, "request");
      },
      "its batch is decided": ({ context }) =>
        Boolean(oldestIfItFits(context)?.followsInBatch) && haveAllDecided(context),
      "the request must fail": ({ context }) => failureOf(context) !== undefined,
      "it is for the oldest": ({ context, event }) =>
        event.type === "DECISION" && event.frameNumber === context.waiting[0].frameNumber,
      "all have decided": ({ context }) => haveAllDecided(context),
    },
    actions: {
      "pass on oldest": enqueueActions((args) => {
        const { waiting: [frame, ...waiting], decisions, held, faces } = args.context;
        const { frameNumber } = frame;
        const post = postFrom(args, cameraId);
        const buffers = buffersOf(frame).map(({ stream, bufferId }) => ({ stream, bufferId }));
        args.enqueue.assign({ waiting, held: [...held, ...buffers] });
        if (frame.input) {
          post("reprocess", { type: "REPROCESS", frameNumber, frame });
        } else {
          const planned = { ...withFaces(frame, faces), ...decisions as Decisions };
          if (!wantsFaces(frame) && faces !== NO_FACES) args.enqueue.assign({ faces: NO_FACES });
          post("sensor", { type: "EXPOSE", frameNumber, frame: planned });
        }
        if (waiting.length > 0) args.enqueue(() => onAdmit(waiting[0].frameNumber));
      }),
      "fail oldest": enqueueActions((args) => {
        const [oldest, ...waiting] = args.context.waiting;
        // If it led a batch, the next frame must.
        args.enqueue.assign({ waiting, decisions: {} });
        failRequest(postFrom(args, cameraId), oldest, failureOf(args.context)!);
        if (waiting.length > 0) args.enqueue(() => onAdmit(waiting[0].frameNumber));
      }),
      "fail all": enqueueActions((args) => {
        const { context, event, enqueue } = args;
        if (event.type !== "CANCEL") return;
        enqueue.assign({ waiting: [] });
        for (const frame of context.waiting) {
          failRequest(postFrom(args, cameraId), frame, event.reason);
          enqueue(() => onAdmit(frame.frameNumber));
        }
      }),
    },
  }).createMachine({
    id: "queue",
    context: { waiting: [], decisions: {}, held: [], faces: NO_FACES },
    initial: "sensorReady",
    on: {
      REQUEST: {
        actions: enqueueActions((args) => {
          const { context: { waiting }, event: { frame, frameNumber }, enqueue } = args;
          // The zoom override is for the request before, which is either here or with the sensor.
          const overrides = !frame.input && overridesZoom(frame.controls.settings);
          const earlier = waiting.map((one, at) =>
            overrides && at === waiting.length - 1 ? { ...one, ...one.zoomFrom?.(frame) } : one
          );
          enqueue.assign({ waiting: [...earlier, frame] });
          if (waiting.length > 0) return;
          if (overrides) postFrom(args, cameraId)("sensor", { type: "ZOOM", frameNumber, frame });
          enqueue(() => onAdmit(frameNumber));
        }),
      },
      BUFFER_RETURNED: {
        actions: assign({
          held: ({ context, event }) =>
            context.held.filter(({ stream, bufferId }) =>
              bufferId !== event.bufferId || stream.id !== event.streamId
            ),
        }),
      },
      FACES: {
        actions: assign({
          faces: ({ context, event }) => remembering(context.faces, event.faces, event.failure),
        }),
      },
      FORGET_FACES: { actions: assign({ faces: NO_FACES }) },
      CANCEL: { actions: "fail all" },
    },
    states: {
      sensorBusy: { always: toReprocessing, on: { SENSOR_READY: "sensorReady" } },
      sensorReady: {
        always: [
          { guard: "the request must fail", actions: "fail oldest" },
          toReprocessing,
          { guard: "its batch is decided", target: "sensorBusy", actions: "pass on oldest" },
          { guard: "a request can go", target: "deciding" },
        ],
      },
      deciding: {
        entry: enqueueActions((args) => {
          const post = postFrom(args, cameraId);
          args.enqueue.assign({ decisions: {} });
          post("ae", requestFor(args.context));
          post("af", requestFor(args.context));
        }),
        on: {
          // The answers that 3A still owes will come, and are of no use.
          CANCEL: { target: "sensorReady", actions: "fail all" },
          DECISION: {
            guard: "it is for the oldest",
            actions: enqueueActions((args) => {
              const { context, event: { decision }, enqueue } = args;
              enqueue.assign({ decisions: { ...context.decisions, ...decision } });
              // White balance comes second, because it must know whether the flash fires.
              if (decision.ae === undefined) return;
              postFrom(args, cameraId)(
                "awb",
                requestFor(context, decision.ae),
              );
            }),
          },
        },
        always: { guard: "all have decided", target: "sensorBusy", actions: "pass on oldest" },
      },
    },
  });
}
