// Starts and stops the inspector: a camera or a trace, and the page for it on a loopback port.

import { basename } from "node:path";
import { HalError, type ProviderOptions } from "../mod.ts";
import { listenOnLoopback } from "../platform/loopback_server.ts";
import { LiveCamera } from "./live_camera.ts";
import { answer, type Subject, upgrade } from "./routes.ts";
import { readTrace } from "./saved_trace.ts";
import { StatelyFeed } from "./stately_feed.ts";

export interface InspectorOptions extends ProviderOptions {
  /** Default `0`. */
  readonly camera?: string;
  /** A trace file to show in place of a camera. */
  readonly trace?: string;
  /** Default: any that is free. */
  readonly port?: number;
  /** The Stately inspector that `/stately` embeds and feeds. Default: none. */
  readonly stately?: URL;
}

export interface RunningInspector extends AsyncDisposable {
  readonly url: string;
}

async function openSubject(
  { camera = "0", trace, stately: url, ...options }: Omit<InspectorOptions, "port">,
  stack: AsyncDisposableStack,
): Promise<Subject> {
  if (trace !== undefined) return { title: basename(trace), recording: await readTrace(trace) };
  const stately = url && { url, feed: stack.use(new StatelyFeed()) };
  const live = stack.use(await LiveCamera.open(camera, options, stately?.feed));
  return { title: live.title, recording: live.recording, live, stately };
}

export async function startInspector(
  { port = 0, ...options }: InspectorOptions = {},
): Promise<RunningInspector> {
  await using stack = new AsyncDisposableStack();
  const subject = await openSubject(options, stack);
  // This ends the polls that still wait.
  stack.defer(() => subject.recording.publish());
  const { url } = stack.use(
    await listenOnLoopback(port, {
      request: (request, response) => answer(request, response, subject),
      upgrade: (request, socket, head) => upgrade(request, socket, head, subject),
    }, (message) => new HalError("ILLEGAL_ARGUMENT", message)),
  );
  const running = stack.move();
  return { url, [Symbol.asyncDispose]: () => running.disposeAsync() };
}
