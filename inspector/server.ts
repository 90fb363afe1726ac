// Starts and stops the inspector: a camera or a trace, and the page for it on a loopback port.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { basename } from "node:path";
import { HalError, type ProviderOptions } from "../mod.ts";
import { hasCode } from "../platform/runtime.ts";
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

/** Gives the port. */
async function listen(
  port: number,
  subject: Subject,
  stack: AsyncDisposableStack,
): Promise<number> {
  const connections = new Set<Socket>();
  // An upload may take as long as it likes.
  const server = createServer({ requestTimeout: 0 })
    .on("request", (request, response) => answer(request, response, subject))
    .on("upgrade", (request, socket, head) => upgrade(request, socket, head, subject))
    .on("connection", (socket) => {
      connections.add(socket.on("close", () => connections.delete(socket)));
    });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const why = hasCode(error, "EADDRINUSE") ? "it is in use" : (error as Error).message;
    throw new HalError("ILLEGAL_ARGUMENT", `Cannot listen on port ${port}: ${why}`);
  }
  stack.defer(async () => {
    const closed = once(server.close(), "close");
    // It would wait for a stalled browser.
    for (const socket of connections) socket.destroy();
    subject.recording.publish();
    await closed;
  });
  return (server.address() as AddressInfo).port;
}

export async function startInspector(
  { port = 0, ...options }: InspectorOptions = {},
): Promise<RunningInspector> {
  await using stack = new AsyncDisposableStack();
  const subject = await openSubject(options, stack);
  const url = `http://${LOOPBACK}:${await listen(port, subject, stack)}/`;
  const running = stack.move();
  return { url, [Symbol.asyncDispose]: () => running.disposeAsync() };
}
