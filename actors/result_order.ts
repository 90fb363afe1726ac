// The only actor that speaks to the client. It keeps each stream's buffers in request order, sends the
// error messages that go with a failure, and knows when no request is left in flight.

import { type AnyStateMachine, enqueueActions, setup } from "../deps/xstate.ts";
import type { CameraDeviceCallback, ErrorCode, StreamBuffer } from "../hal/captures.ts";
import type { Fence } from "../hal/fence.ts";
import { postFrom, type ResultsMail } from "./mail.ts";
import type { Rig } from "./rig.ts";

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
interface Ledger {
  readonly metadata: readonly number[];
  readonly buffers: readonly OwedBuffer[];
}

type FrameMail = Exclude<ResultsMail, { type: "REPORT_IF_EMPTY" }>;

function record({ metadata, buffers }: Ledger, mail: FrameMail): Ledger {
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

const ERROR_CODES: Partial<Record<FrameMail["type"], ErrorCode>> = {
  REQUEST_FAILED: "ERROR_REQUEST",
  METADATA_FAILED: "ERROR_RESULT",
  BUFFER_FAILED: "ERROR_BUFFER",
};

const NOTHING = {
  result: null,
  fmqResultSize: 0,
  partialResult: 0,
  outputBuffers: [],
  inputBuffer: null,
};

export function resultOrderMachine(
  { cameraId, traits }: Rig,
  client: CameraDeviceCallback,
): AnyStateMachine {
  const finalPartial = traits.characteristics.require("android.request.partialResultCount");

  function announce(mail: FrameMail, returned: OwedBuffer[]): void {
    const { frameNumber } = mail;
    if (mail.type === "SHUTTER") {
      client.notify({ type: "SHUTTER", frameNumber, timestamp: mail.timestamp });
    } else if (mail.type === "METADATA") {
      const partialResult = mail.isFinal ? finalPartial : 1;
      client.processCaptureResult({ ...NOTHING, frameNumber, result: mail.result, partialResult });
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
      client.processCaptureResult({ ...NOTHING, frameNumber, outputBuffers, inputBuffer });
    }
  }

  return setup({
    types: { context: {} as Ledger, events: {} as ResultsMail },
    guards: {
      "nothing is owed": ({ context }) => context.metadata.length + context.buffers.length === 0,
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
        for (const { frameNumber, streamId, bufferId } of returned) {
          postFrom(args, cameraId)("queue", {
            type: "BUFFER_RETURNED",
            frameNumber,
            streamId,
            bufferId,
          });
        }
      }),
      "report drained": enqueueActions((args) =>
        postFrom(args, cameraId)("device", { type: "DRAINED" })
      ),
    },
  }).createMachine({
    id: "results",
    context: { metadata: [], buffers: [] },
    initial: "empty",
    states: {
      empty: {
        on: {
          EXPECT: { target: "inFlight", actions: "record and deliver" },
          REPORT_IF_EMPTY: { actions: "report drained" },
        },
      },
      inFlight: {
        always: { guard: "nothing is owed", target: "empty", actions: "report drained" },
        on: { REPORT_IF_EMPTY: {}, "*": { actions: "record and deliver" } },
      },
    },
  });
}
