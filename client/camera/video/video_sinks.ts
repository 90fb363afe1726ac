// Where a recording goes: as YUV4MPEG2 to a stream, a file or an encoder, or to a webcam's node.

import { extname } from "node:path";
import { illegalArgument, quote, refuseUnless } from "../../../hal/errors.ts";
import type { NoticeHandler } from "../../../hal/input/arguments.ts";
import { pathOf } from "../../../hal/input/files.ts";
import type { Clock } from "../../../hal/time/clock.ts";
import { isVideoNode } from "../../../platform/video_nodes.ts";
import { FfmpegEncoder, VIDEO_EXTENSIONS } from "../../files/ffmpeg_encoder.ts";
import { checkWritable, WholeFile } from "../../files/whole_file.ts";
import { holdTime, PATIENCE_MS } from "../time_hold.ts";
import { abortable } from "../viewfinder.ts";
import type { VideoSink } from "./recording.ts";
import { webcamSink } from "./webcam_sink.ts";

/** A file's path or URL, or a stream. */
export type VideoDestination = string | URL | WritableStream<Uint8Array>;

interface ByteSink {
  /** The parts end with a whole frame. */
  write(parts: readonly Uint8Array[]): Promise<void>;
  finish(hasFrames: boolean): Promise<void> | void;
}

/** How long a stopped recording waits for its reader to take the rest of a frame. */
const GRACE_MS = 500;

/** Aborts a while after `signal` does, with its reason. */
function afterGrace(signal: AbortSignal, stack: DisposableStack): AbortSignal {
  const late = new AbortController();
  const wait = () =>
    stack.adopt(setTimeout(() => late.abort(signal.reason), GRACE_MS), clearTimeout);
  signal.addEventListener("abort", wait);
  stack.defer(() => signal.removeEventListener("abort", wait));
  return late.signal;
}

function streamSink(
  stream: WritableStream<Uint8Array>,
  signal: AbortSignal,
  clock: Clock,
): ByteSink {
  refuseUnless(!stream.locked, "Cannot record: something else is writing to the stream");
  const stack = new DisposableStack();
  const writer = stack.adopt(stream.getWriter(), (writer) => writer.releaseLock());
  const tooLate = afterGrace(signal, stack);
  const writeAll = async (parts: readonly Uint8Array[]) => {
    for (const bytes of parts) await abortable(writer.write(bytes), tooLate);
  };
  // A reader that is late once may be waiting for the camera, and would be late every time.
  let isWaitedFor = clock.kind === "virtual";
  return {
    async write(parts) {
      const writing = writeAll(parts);
      isWaitedFor &&= await holdTime(clock, writing, PATIENCE_MS);
      await writing;
    },
    finish: () => stack.dispose(),
  };
}

function fileSink(path: string): ByteSink {
  let file: WholeFile | undefined;
  return {
    async write(parts) {
      file ??= new WholeFile(path);
      for (const bytes of parts) await file.appendInBackground(bytes);
      file.showEarly();
    },
    finish(hasFrames) {
      using _draft = file;
      if (hasFrames) file!.commit();
    },
  };
}

const encode = (text: string) => new TextEncoder().encode(text);

function asY4m(sink: ByteSink): VideoSink {
  let isFirst = true;
  return {
    write(samples, { width, height, fps }) {
      const rate = `${Math.round(fps * 1000)}:1000`;
      const header = isFirst
        ? [encode(`YUV4MPEG2 W${width} H${height} F${rate} Ip A1:1 C420jpeg XCOLORRANGE=FULL\n`)]
        : [];
      isFirst = false;
      return sink.write([...header, encode("FRAME\n"), samples]);
    },
    finish: sink.finish,
  };
}

/** Fails at once if the destination cannot be written. */
export function openSink(
  destination: VideoDestination,
  { signal, clock, onNotice }: { signal: AbortSignal; clock: Clock; onNotice: NoticeHandler },
): VideoSink {
  if (typeof (destination as WritableStream)?.getWriter === "function") {
    return asY4m(streamSink(destination as WritableStream, signal, clock));
  }
  if (typeof destination !== "string" && !(destination instanceof URL)) {
    const isNodeStream = typeof (destination as { pipe?: unknown })?.pipe === "function";
    const what = isNodeStream ? "a Node stream; wrap it with Writable.toWeb" : quote(destination);
    throw illegalArgument(
      `Cannot record: it takes a path, a file URL or a WritableStream, not ${what}`,
    );
  }
  const path = pathOf("the file to record to", destination);
  if (isVideoNode(path)) return webcamSink(path, clock);
  checkWritable(path);
  const extension = extname(path).toLowerCase();
  const sink = VIDEO_EXTENSIONS.includes(extension) ? new FfmpegEncoder(path) : fileSink(path);
  if (![...VIDEO_EXTENSIONS, ".y4m", ""].includes(extension)) {
    onNotice(`${path} gets YUV4MPEG2; to compress it, use one of ${VIDEO_EXTENSIONS.join(", ")}`);
  }
  // Virtual time waits for a file, so that a slow disk or encoder changes no frame.
  return asY4m({
    write: (parts) => clock.takes(0, sink.write(parts)),
    finish: (hasFrames) => clock.takes(0, (async () => await sink.finish(hasFrames))()),
  });
}
