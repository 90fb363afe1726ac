// Answers each request that its caller may make.

import type { Buffer } from "node:buffer";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { HalError, type Status } from "../../mod.ts";
import { Refusal, refuseUpgrade, urlOf } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";
import { pageScript } from "../browser/page_script.ts";
import { callerOf, expectKnown, expectLoopback, guardHeaders, sharingHeaders } from "./callers.ts";
import type { ControlRoute } from "./control_routes.ts";
import { homePage } from "./home_page.ts";
import { MJPEG_TYPE, type MjpegStreams } from "./mjpeg_streams.ts";
import type { PageSockets } from "./page_sockets.ts";
import { cameraIdsOf, pictureQueryOf } from "./picture_query.ts";
import { takeSnapshot } from "./snapshot.ts";

export interface Served {
  readonly handset: Handset;
  /** For pictures that name none. */
  readonly camera: string;
  readonly origins: ReadonlySet<string>;
  readonly controls: ReadonlyMap<string, ControlRoute>;
  readonly streams: MjpegStreams;
  readonly sockets: PageSockets;
}

const SOCKET_PATH = "/socket";
const VIEWS = ["/", "/stream.mjpg", "/snapshot.jpg"];
const [READING, CHANGING] = [["GET", "HEAD"], ["POST", "PUT"]];
const HTTP_STATUSES: Partial<Record<Status, number>> = {
  ILLEGAL_ARGUMENT: 400,
  CAMERA_DISCONNECTED: 404,
  CAMERA_IN_USE: 409,
  MAX_CAMERAS_IN_USE: 409,
};

function httpStatusOf(error: unknown): number {
  if (error instanceof Refusal) return error.httpStatus;
  return error instanceof HalError && HTTP_STATUSES[error.status] || 500;
}

function setHeaders(response: ServerResponse, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
}

function send(response: ServerResponse, type: string, body?: string | Uint8Array): void {
  response.setHeader("content-type", type).end(body);
}

/** JSON has no infinity, but a distance of 1e999 is read as one. */
function jsonOf(value: unknown): string {
  return `${JSON.stringify(value).replace('"distance":null', '"distance":1e999')}\n`;
}

async function sendView(
  { pathname, searchParams }: URL,
  { method, headers }: IncomingMessage,
  response: ServerResponse,
  { handset, camera, origins, streams }: Served,
): Promise<void> {
  if (pathname === "/") {
    const page = homePage({
      host: headers.host!,
      camera: searchParams.get("camera") ?? camera,
      cameras: cameraIdsOf(handset).map((id) => ({ id, name: handset.provider.getCameraName(id) })),
      origins: [...origins],
    });
    return send(response, "text/html; charset=utf-8", page);
  }
  const query = pictureQueryOf(searchParams, handset, camera), left = new AbortController();
  const isStream = pathname === "/stream.mjpg";
  if (method === "HEAD") return send(response, isStream ? MJPEG_TYPE : "image/jpeg");
  response.on("close", () => left.abort());
  if (isStream) await streams.show(query, response, left.signal);
  else send(response, "image/jpeg", await takeSnapshot(handset, query, left.signal));
}

async function route(
  request: IncomingMessage,
  response: ServerResponse,
  served: Served,
): Promise<void> {
  expectLoopback(request);
  const [url, method] = [urlOf(request), request.method!];
  if (url.pathname === "/camera.js" && READING.includes(method)) {
    // It holds no secret, and tells a page that is not allowed what to do about it.
    setHeaders(response, { ...sharingHeaders(request), "access-control-allow-origin": "*" });
    const script = await pageScript({ socket: `ws://${request.headers.host}${SOCKET_PATH}` });
    return send(response, "text/javascript; charset=utf-8", script);
  }
  const caller = callerOf(request, served.origins);
  if (caller === "page") setHeaders(response, sharingHeaders(request));
  const [control, isView] = [served.controls.get(url.pathname), VIEWS.includes(url.pathname)];
  const methods = [...isView || control?.read ? READING : [], ...control?.change ? CHANGING : []];
  if (methods.length === 0) throw new Refusal(404, `There is nothing at ${url.pathname}`);
  if (method === "OPTIONS") {
    return void response.writeHead(204, {
      "access-control-allow-methods": methods.join(", "),
      "access-control-allow-headers": "*",
      "access-control-allow-private-network": "true",
    }).end();
  }
  if (!methods.includes(method)) {
    response.setHeader("allow", methods.join(", "));
    throw new Refusal(405, `${url.pathname} takes ${methods.join(", ")}, not ${method}`);
  }
  // JSON changes nothing by being read, and no browser shows it to a page that sent no Origin.
  if (isView || CHANGING.includes(method)) expectKnown(caller);
  if (isView) return await sendView(url, request, response, served);
  if (CHANGING.includes(method)) await control!.change!(request, caller);
  send(response, "application/json", jsonOf(await control!.read?.(caller) ?? {}));
}

export async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  served: Served,
): Promise<void> {
  try {
    setHeaders(response, guardHeaders(served.origins));
    await route(request, response, served);
  } catch (error) {
    if (response.headersSent) return void response.end();
    response.statusCode = httpStatusOf(error);
    const message = error instanceof Error ? error.message : String(error);
    send(response, "text/plain; charset=utf-8", `${message}\n`);
  }
  // A browser reads no answer until it has sent all of its upload.
  request.resume();
}

/** Answers a request for a WebSocket. */
export function upgrade(
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  { origins, sockets }: Served,
): void {
  try {
    expectLoopback(request);
    expectKnown(callerOf(request, origins));
    if (urlOf(request).pathname !== SOCKET_PATH) throw new Refusal(404, "");
    sockets.accept(request, socket, head);
  } catch (error) {
    refuseUpgrade(socket, httpStatusOf(error));
  }
}
