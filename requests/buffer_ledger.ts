// Which buffers a device knows by id, and which of them it holds now.

import { Fence } from "../hal/buffers/fence.ts";
import { GraphicBuffer } from "../hal/buffers/graphic_buffer.ts";
import type { BufferCache, RequestBuffer, StreamBuffer, StreamBufferSet } from "../hal/captures.ts";
import { illegalArgument, quote, refuseUnless } from "../hal/errors.ts";
import { sameSize, sizeText } from "../hal/geometry.ts";
import type { HeldBuffer } from "./plan/frames.ts";
import type { ConfiguredStream } from "./streams/configured_stream.ts";
import { bufferFormatOf } from "./streams/stream_buffers.ts";

interface StreamRecord {
  readonly stream: ConfiguredStream;
  readonly known: Map<number, GraphicBuffer>;
  /** For each buffer in flight, by id, the function that lets it go. */
  readonly held: Map<number, () => void>;
}

/** With any device, so that two cameras cannot be given the same memory. */
const inFlight = new WeakSet<GraphicBuffer>();

export class BufferLedger {
  readonly #mustRegister: boolean;
  #records = new Map<number, StreamRecord>();

  constructor({ registersBuffers }: { registersBuffers: boolean }) {
    this.#mustRegister = registersBuffers;
  }

  get streams(): ConfiguredStream[] {
    return [...this.#records.values()].map(({ stream }) => stream);
  }

  countsOf(streamId: number): { known: number; held: number } {
    const { known, held } = this.#recordOf(streamId);
    return { known: known.size, held: held.size };
  }

  /** Streams that stay keep their buffer ids. */
  setStreams(streams: readonly ConfiguredStream[]): void {
    this.#records = new Map(streams.map((stream) => {
      const known = this.#records.get(stream.id)?.known ?? new Map();
      return [stream.id, { stream, known, held: new Map() }];
    }));
  }

  /** Moves every stream, with the buffers that it holds, to a ledger of its own. */
  detach(): BufferLedger {
    const detached = new BufferLedger({ registersBuffers: this.#mustRegister });
    [detached.#records, this.#records] = [this.#records, detached.#records];
    return detached;
  }

  /** Changes nothing. `evicted` are treated as already forgotten. */
  check(
    entry: RequestBuffer,
    evicted: readonly BufferCache[] = [],
    isRegistering = false,
  ): HeldBuffer {
    const { streamId, bufferId, acquireFence = null } = entry ?? {};
    const { stream, known, held } = this.#recordOf(streamId);
    const refuse = (why: string) =>
      illegalArgument(`buffer ${quote(bufferId)} of stream ${streamId} ${why}`);
    const isEvicted = evicted.some((old) => old.streamId === streamId && old.bufferId === bufferId);
    const cached = isEvicted ? undefined : known.get(bufferId);
    const buffer = entry.buffer ?? cached;
    if (!Number.isSafeInteger(bufferId) || bufferId < 1) throw refuse("needs an id from 1 up");
    if (!cached && this.#mustRegister && !isRegistering) {
      throw refuse("was not given to registerStreamBuffers");
    }
    if (buffer === undefined) throw refuse("is new to the camera, so it must come with its buffer");
    if (!(buffer instanceof GraphicBuffer)) throw refuse("is not from allocateBuffer");
    if (cached && cached !== buffer) {
      throw refuse("already names another buffer; list it in cachesToRemove first");
    }
    if (buffer.isDisposed) throw refuse("has been disposed of");
    if (buffer.format !== bufferFormatOf(stream) || !sameSize(buffer, stream)) {
      throw refuse(
        `is ${sizeText(buffer)} ${buffer.format}, not ${sizeText(stream)} ${stream.format}`,
      );
    }
    if (held.has(bufferId) || inFlight.has(buffer)) throw refuse("is still with the camera");
    if ("status" in entry && entry.status === "ERROR") throw refuse("is in the error state");
    if ("releaseFence" in entry && entry.releaseFence) {
      throw refuse("has a release fence; pass it as acquireFence");
    }
    if (acquireFence !== null && !(acquireFence instanceof Fence)) {
      throw refuse("has an acquire fence that is not a Fence");
    }
    return { stream, bufferId, buffer, acquireFence };
  }

  /** A stream needs its `maxBuffers`. The one given here is for the message when the set is empty. */
  register({ streamId, buffers }: StreamBufferSet, maxBuffers: number): void {
    const checked = Array.from(
      buffers ?? [],
      (entry) => this.check({ ...entry, streamId }, [], true),
    );
    const distinct = Math.min(
      ...(["bufferId", "buffer"] as const).map((key) =>
        new Set(checked.map((entry) => entry[key])).size
      ),
    );
    const least = checked[0]?.stream.maxBuffers ?? maxBuffers;
    refuseUnless(
      distinct >= Math.max(checked.length, least),
      `stream ${streamId} needs at least ${least}, each with an id of its own`,
    );
    for (const entry of checked) this.#remember(entry);
  }

  checkEvictions(evicted: readonly BufferCache[]): void {
    if (!Array.isArray(evicted)) {
      throw illegalArgument("cachesToRemove is a list of stream and buffer ids");
    }
    for (const entry of evicted) {
      if (!this.#recordOf(entry?.streamId).held.has(entry.bufferId)) continue;
      throw illegalArgument(
        `buffer ${entry.bufferId} of stream ${entry.streamId} is in flight, and cannot be removed`,
      );
    }
  }

  evict({ streamId, bufferId }: BufferCache): void {
    this.#recordOf(streamId).known.delete(bufferId);
  }

  take(checked: HeldBuffer): void {
    const { stream, bufferId, buffer } = checked;
    const letGo = buffer.hold();
    this.#remember(checked);
    inFlight.add(buffer);
    this.#recordOf(stream.id).held.set(bufferId, () => {
      inFlight.delete(buffer);
      letGo();
    });
  }

  giveBack({ streamId, bufferId }: StreamBuffer): void {
    const { held } = this.#recordOf(streamId);
    held.get(bufferId)!();
    held.delete(bufferId);
  }

  #remember({ stream, bufferId, buffer }: HeldBuffer): void {
    this.#recordOf(stream.id).known.set(bufferId, buffer);
  }

  #recordOf(streamId: number): StreamRecord {
    const record = this.#records.get(streamId);
    if (record) return record;
    const ids = [...this.#records.keys()].join(", ");
    throw illegalArgument(`stream ${quote(streamId)} is not configured; the streams are ${ids}`);
  }
}
