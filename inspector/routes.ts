// Answers the page's requests.

import type { Buffer } from "node:buffer";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { HalError } from "../mod.ts";
import { readAsset } from "../platform/files.ts";
import { limitedBody, Refusal, refuseUpgrade, urlOf } from "../platform/http_requests.ts";
import { ASSETS } from "./assets.ts";
import { parseCommand } from "./commands.ts";
import type { LiveCamera } from "./live_camera.ts";
import { type Update, UPLOAD_LIMITS, type UploadKind } from "./protocol.ts";
import type { Recording } from "./recording.ts";
import { expectOwnPage, guardHeaders } from "./request_guard.ts";
import type { StatelyFeed } from "./stately_feed.ts";

export interface Subject {
  readonly title: string;
  readonly recording: Recording;
  readonly live?: LiveCamera;
  readonly stately?: { readonly feed: StatelyFeed; readonly url: URL };
}

type Reply = readonly [body: string | Uint8Array, contentType: string];

const MAX_COMMAND_BYTES = 4096;

const json = (value: unknown): Reply => [JSON.stringify(value), "application/json"];

/** Waits if the page is up to date. */
async function updateFor(query: URLSearchParams, subject: Subject): Promise<Update> {
  const { title, recording, live } = subject;
  const known = query.get("recording") === recording.id ? Number(query.get("after")) : 0;
  if (known >= recording.revision) await recording.changed;
  const { id: recordingId, revision, firstIndex } = recording;
  const frames = recording.summariesAfter(known);
  return { recordingId, revision, title, firstIndex, frames, live: live?.status };
}

async function get({ pathname, searchParams }: URL, subject: Subject): Promise<Reply> {
  const { recording, stately } = subject;
  if (pathname.startsWith("/stately") && !stately) {
    throw new Refusal(404, "Start camhal inspect with --stately for this page");
  }
  const asset = ASSETS.get(pathname);
  if (asset) return [await readAsset(asset[0]), asset[1]];
  if (pathname === "/update") return json(await updateFor(searchParams, subject));
  if (pathname === "/stately/url") return json(stately!.url);
  const [, index, wantsPicture] = pathname.match(/^\/frames\/(\d+)(\.jpg)?$/) ?? [];
  const frame = recording.at(Number(index));
  if (frame && !wantsPicture) return json(frame.detail);
  if (frame?.picture) return [frame.picture, "image/jpeg"];
  throw new Refusal(404, `There is nothing at ${pathname}`);
}

async function post(
  request: IncomingMessage,
  { pathname }: URL,
  { live }: Subject,
): Promise<Reply> {
  if (!live) throw new Refusal(409, "A saved trace has no camera to control");
  if (pathname === "/still") return [await live.takeStill(), "image/jpeg"];
  const kind = pathname.slice(1) as UploadKind;
  if (Object.hasOwn(UPLOAD_LIMITS, kind)) {
    await live.showUpload(kind, limitedBody(request, UPLOAD_LIMITS[kind]));
  } else if (pathname === "/command") {
    const body = new Blob(await Array.fromAsync(limitedBody(request, MAX_COMMAND_BYTES)));
    await live.obey(parseCommand(await body.text()));
  } else throw new Refusal(404, `There is nothing at ${pathname}`);
  return json({});
}

function httpStatusOf(error: unknown): number {
  if (error instanceof Refusal) return error.httpStatus;
  return error instanceof HalError && error.status === "ILLEGAL_ARGUMENT" ? 400 : 500;
}

export async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  subject: Subject,
): Promise<void> {
  function send(status: number, [body, type]: Reply, frameOrigin?: string): void {
    response.statusCode = status;
    response.setHeaders(new Headers({ ...guardHeaders(frameOrigin), "content-type": type }));
    response.end(body);
  }
  try {
    expectOwnPage(request);
    const url = urlOf(request);
    const reply =
      await (request.method === "POST" ? post(request, url, subject) : get(url, subject));
    send(200, reply, url.pathname === "/stately" ? subject.stately?.url.origin : undefined);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    send(httpStatusOf(error), [message, "text/plain;charset=UTF-8"]);
  }
  // A browser reads no answer until it has sent all of its upload.
  request.resume();
}

/** Answers a request for a WebSocket. */
export function upgrade(
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  { stately }: Subject,
): void {
  try {
    expectOwnPage(request);
    if (!stately || urlOf(request).pathname !== "/stately/feed") throw new Refusal(404, "");
    stately.feed.accept(request, socket, head);
  } catch (error) {
    refuseUpgrade(socket, httpStatusOf(error));
  }
}
