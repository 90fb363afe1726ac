// Starts and stops the inspector: a camera or a trace, and the page for it on a loopback port.

import { basename } from "node:path";
import { HalError, type ProviderOptions } from "../mod.ts";
import { LiveCamera } from "./live_camera.ts";
import { answer, type Subject } from "./routes.ts";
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

const LOOPBACK = "127.0.0.1";

async function openSubject(
  { camera = "0", trace, stately: url, ...options }: Omit<InspectorOptions, "port">,
  stack: AsyncDisposableStack,
): Promise<Subject> {
  if (trace !== undefined) return { title: basename(trace), recording: await readTrace(trace) };
  const stately = url && { url, feed: stack.use(new StatelyFeed()) };
  const live = stack.use(await LiveCamera.open(camera, options, stately?.feed));
  return { title: live.title, recording: live.recording, live, stately };
}

function listen(port: number, signal: AbortSignal, subject: Subject) {
  try {
    const options = { hostname: LOOPBACK, port, signal, onListen() {} };
    return Deno.serve(options, (request) => answer(request, subject));
  } catch (error) {
    const why = error instanceof Deno.errors.AddrInUse ? "it is in use" : (error as Error).message;
    throw new HalError("ILLEGAL_ARGUMENT", `Cannot listen on port ${port}: ${why}`);
  }
}

export async function startInspector(
  { port = 0, ...options }: InspectorOptions = {},
): Promise<RunningInspector> {
  await using stack = new AsyncDisposableStack();
  const subject = await openSubject(options, stack);
  const stopping = new AbortController();
  const server = listen(port, stopping.signal, subject);
  // An abort drops the connections, where a shutdown would wait for a stalled browser.
  stack.defer(() => {
    stopping.abort();
    subject.recording.publish();
  });
  const running = stack.move();
  return {
    url: `http://${LOOPBACK}:${server.addr.port}/`,
    [Symbol.asyncDispose]: () => running.disposeAsync(),
  };
}
