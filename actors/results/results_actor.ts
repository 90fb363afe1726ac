// The only actor that speaks to the client. It keeps each stream's buffers in request order, sends the
// error messages that go with a failure, and knows when no request is left in flight.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../../deps/xstate.ts";
import type { Fence } from "../../hal/buffers/fence.ts";
import {
  type CameraDeviceCallback,
  EMPTY_RESULT,
  type ErrorCode,
  type StreamBuffer,
} from "../../hal/captures.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { type Post, postFrom, type ResultsMail } from "../mail.ts";

interface OwedBuffer {
  readonly frameNumber: number;
  readonly streamId: number;
  readonly bufferId: number;
  readonly acquireFence: Fence | null;
  readonly isInput: boolean;
  /** Set once it is ready to go back. */
  readonly outcome?: Pick<StreamBuffer, "status" | "releaseFence">;
}

/** What the client is still owed, oldest first. */
export interface Owed {
  readonly metadata: readonly number[];
  readonly buffers: readonly OwedBuffer[];
}

interface Context extends Owed {
  /** The streams that are to go offline, until the device has heard that only they are left. */
  readonly kept?: readonly number[];
}

type FrameMail = Extract<ResultsMail, { frameNumber: number }>;

function record({ metadata, buffers }: Owed, mail: FrameMail): Owed {
  const { frameNumber } = mail;
  const others = metadata.filter((owed) => owed !== frameNumber);
  const settle = (outcomeOf: (buffer: OwedBuffer) => OwedBuffer["outcome"]) =>
    buffers.map((buffer) =>
      buffer.frameNumber === frameNumber &&
        (!("streamId" in mail) || (buffer.streamId === mail.streamId && !buffer.isInput))
        ? { ...buffer, outcome: outcomeOf(buffer) }
        : buffer
    );
  switch (mail.type) {
    case "EXPECT": {
      const owed = [...mail.outputs, ...mail.input ? [mail.input] : []].map((held) => {
        const { stream, bufferId, acquireFence } = held;
        return {
          frameNumber,
          streamId: stream.id,
          bufferId,
          acquireFence,
          isInput: held === mail.input,
        };
      });
      return { metadata: [...metadata, frameNumber], buffers: [...buffers, ...owed] };
    }
    case "SHUTTER":
      return { metadata, buffers };
    case "METADATA":
      return { metadata: mail.isFinal ? others : metadata, buffers };
    case "METADATA_FAILED":
      return { metadata: others, buffers };
    case "BUFFER_FILLED":
      return {
        metadata,
        buffers: settle(() => ({ status: "OK", releaseFence: mail.releaseFence })),
      };
    case "BUFFER_FAILED":
      return {
        metadata,
        buffers: settle(() => ({ status: "ERROR", releaseFence: mail.releaseFence })),
      };
    case "REQUEST_FAILED":
      return {
        metadata: others,
        buffers: settle(({ acquireFence }) => ({ status: "ERROR", releaseFence: acquireFence })),
      };
  }
}

/**
 * The buffers that are ready and have no earlier one of their stream still to come. An input is ready
 * when all that was made from it is.
 */
function returnable(buffers: readonly OwedBuffer[]): OwedBuffer[] {
  const heldUp = new Set<number | "inputs">();
  const unfinishedFrames = new Set<number>();
  return buffers.filter(({ frameNumber, streamId, isInput, outcome }) => {
    const line = isInput ? "inputs" : streamId;
    if (isInput ? unfinishedFrames.has(frameNumber) : outcome === undefined) {
      heldUp.add(line);
      unfinishedFrames.add(frameNumber);
    }
    return !heldUp.has(line);
  });
}

function handedBack({ streamId, bufferId, outcome }: OwedBuffer): StreamBuffer {
  return {
    streamId,
    bufferId,
    buffer: null,
    acquireFence: null,
    status: "OK",
    releaseFence: null,
    ...outcome,
  };
}

function tellQueue(post: Post, gone: readonly OwedBuffer[]): void {
  for (const { frameNumber, streamId, bufferId } of gone) {
    post("queue", { type: "BUFFER_RETURNED", frameNumber, streamId, bufferId });
  }
}

const ERROR_CODES: Partial<Record<FrameMail["type"], ErrorCode>> = {
  REQUEST_FAILED: "ERROR_REQUEST",
  METADATA_FAILED: "ERROR_RESULT",
  BUFFER_FAILED: "ERROR_BUFFER",
};

/** `handedOver` is what an offline session starts with. It has no queue to tell. */
export function resultsMachine(
  { cameraId, traits }: OpenCamera,
  client: CameraDeviceCallback,
  handedOver?: Owed,
): AnyStateMachine {
  const finalPartial = traits.characteristics.require("android.request.partialResultCount");

  function announce(mail: FrameMail, returned: OwedBuffer[]): void {
    const { frameNumber } = mail;
    if (mail.type === "SHUTTER") {
      client.notify({ type: "SHUTTER", frameNumber, timestamp: mail.timestamp });
    } else if (mail.type === "METADATA") {
      const partialResult = mail.isFinal ? finalPartial : 1;
      const { result, physical } = mail;
      const lenses = physical?.length ? { physicalCameraMetadata: physical } : {};
      client.processCaptureResult({
        ...EMPTY_RESULT,
        frameNumber,
        result,
        partialResult,
        ...lenses,
      });
    } else if ("reason" in mail) {
      const errorStreamId = "streamId" in mail ? mail.streamId : -1;
      client.notify({
        type: "ERROR",
        frameNumber,
        errorCode: ERROR_CODES[mail.type]!,
        errorStreamId,
        reason: mail.reason,
      });
    }
    for (const [frameNumber, owed] of Map.groupBy(returned, (buffer) => buffer.frameNumber)) {
      const outputBuffers = owed.filter(({ isInput }) => !isInput).map(handedBack);
      const [inputBuffer = null] = owed.filter(({ isInput }) => isInput).map(handedBack);
      client.processCaptureResult({ ...EMPTY_RESULT, frameNumber, outputBuffers, inputBuffer });
    }
  }

  return setup({
    types: { context: {} as Context, events: {} as ResultsMail },
    guards: {
      "nothing is owed": ({ context }) => context.metadata.length + context.buffers.length === 0,
      "only kept streams are owed": ({ context: { metadata, buffers, kept } }) =>
        kept !== undefined && metadata.length === 0 &&
        buffers.every(({ streamId, isInput }) => isInput || kept.includes(streamId)),
    },
    actions: {
      "record and deliver": enqueueActions((args) => {
        const mail = args.event as FrameMail;
        const { metadata, buffers } = record(args.context, mail);
        const returned = returnable(buffers);
        args.enqueue.assign({
          metadata,
          buffers: buffers.filter((owed) => !returned.includes(owed)),
        });
        args.enqueue(() => announce(mail, returned));
        if (!handedOver) tellQueue(postFrom(args, cameraId), returned);
      }),
      "forget": enqueueActions((args) => {
        tellQueue(postFrom(args, cameraId), args.context.buffers);
        args.enqueue.assign({ buffers: [] });
      }),
      "await kept streams": assign(({ event }) =>
        "streamIds" in event ? { kept: event.streamIds } : {}
      ),
      "report kept streams": enqueueActions((args) => {
        args.enqueue.assign({ kept: undefined });
        postFrom(args, cameraId)("device", { type: "ONLY_KEPT_ARE_LEFT" });
      }),
      "report drained": enqueueActions((args) =>
        postFrom(args, cameraId)("device", { type: "DRAINED" })
      ),
    },
  }).createMachine({
    id: "results",
    context: handedOver ?? { metadata: [], buffers: [] },
    initial: handedOver ? "inFlight" : "empty",
    always: { guard: "only kept streams are owed", actions: "report kept streams" },
    states: {
      empty: {
        on: {
          EXPECT: { target: "inFlight", actions: "record and deliver" },
          REPORT_IF_EMPTY: { actions: "report drained" },
          REPORT_IF_ONLY: { actions: "await kept streams" },
        },
      },
      inFlight: {
        always: { guard: "nothing is owed", target: "empty", actions: "report drained" },
        on: {
          REPORT_IF_EMPTY: {},
          REPORT_IF_ONLY: { actions: "await kept streams" },
          FORGET: { actions: "forget" },
          "*": { actions: "record and deliver" },
        },
      },
    },
  });
}
