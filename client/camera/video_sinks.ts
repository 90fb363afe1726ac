// Where a recording's YUV4MPEG2 goes: a stream, a file, or an encoder.

import { extname } from "node:path";
import { illegalArgument, quote, refuseUnless } from "../../hal/errors.ts";
import type { NoticeHandler } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import type { Clock } from "../../hal/time/clock.ts";
import { FfmpegEncoder, VIDEO_EXTENSIONS } from "../files/ffmpeg_encoder.ts";
import { WholeFile } from "../files/whole_file.ts";
import { abortable } from "./viewfinder.ts";

/** A file's path or URL, or a stream. */
export type VideoDestination = string | URL | WritableStream<Uint8Array>;

export interface VideoSink {
  write(bytes: Uint8Array): Promise<void>;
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

function streamSink(stream: WritableStream<Uint8Array>, signal: AbortSignal): VideoSink {
  refuseUnless(!stream.locked, "Cannot record: something else is writing to the stream");
  const stack = new DisposableStack();
  const writer = stack.adopt(stream.getWriter(), (writer) => writer.releaseLock());
  const tooLate = afterGrace(signal, stack);
  return {
    write: (bytes) => abortable(writer.write(bytes), tooLate),
    finish: () => stack.dispose(),
  };
}

function y4mSink(path: string): VideoSink {
  const file = new WholeFile(path);
  return {
    write: (bytes) => file.appendInBackground(bytes),
    finish(hasFrames) {
      using _draft = file;
      if (hasFrames) file.commit();
    },
  };
}

/** Fails at once if the destination cannot be written. */
export function openSink(
  destination: VideoDestination,
  { signal, clock, onNotice }: { signal: AbortSignal; clock: Clock; onNotice: NoticeHandler },
): VideoSink {
  if (typeof (destination as WritableStream)?.getWriter === "function") {
    return streamSink(destination as WritableStream, signal);
  }
  if (typeof destination !== "string" && !(destination instanceof URL)) {
    const isNodeStream = typeof (destination as { pipe?: unknown })?.pipe === "function";
    const what = isNodeStream ? "a Node stream; wrap it with Writable.toWeb" : quote(destination);
    throw illegalArgument(
      `Cannot record: it takes a path, a file URL or a WritableStream, not ${what}`,
    );
  }
  const path = pathOf("the file to record to", destination);
  const extension = extname(path).toLowerCase();
  const sink = VIDEO_EXTENSIONS.includes(extension) ? new FfmpegEncoder(path) : y4mSink(path);
  if (![...VIDEO_EXTENSIONS, ".y4m", ""].includes(extension)) {
    onNotice(`${path} gets YUV4MPEG2; to compress it, use one of ${VIDEO_EXTENSIONS.join(", ")}`);
  }
  // Virtual time waits for a file, so that no frame is lost to a slow disk or encoder. It does not wait
  // for a stream, whose reader may itself be waiting for the camera.
  return {
    write: (bytes) => clock.takes(0, sink.write(bytes)),
    finish: (hasFrames) => sink.finish(hasFrames),
  };
}
