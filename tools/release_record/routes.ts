// Asks a live inspector for each of its routes, and notes what a client could rely on.

import { join } from "node:path";
import { startInspectorProcess } from "./inspector_process.ts";
import { jsonFields } from "./json_fields.ts";

export interface RouteAnswer {
  readonly status: number;
  readonly type?: string;
  readonly fields?: readonly string[];
}

/** The server only quotes the address after `--stately`; it is a browser that would load it. */
export const INSPECT_ARGS: readonly string[] = [
  ...["--profile", "default", "--camera", "0", "--clock", "virtual", "--workers", "1"],
  ...["--port", "0", "--stately", "http://stately.invalid/"],
];

const COMMANDS = [
  { type: "scene", change: { source: "grey", lux: 90, kelvin: 4000, distance: 2, flicker: 50 } },
  { type: "scene", change: { source: "chart", shake: 0.1, pan: 1 } },
  { type: "set", key: "android.control.aeLock", value: false },
  { type: "set", key: "android.control.awbMode", value: "DAYLIGHT" },
  { type: "set", key: "android.control.aeExposureCompensation", value: 1 },
  { type: "tap", x: 0.5, y: 0.5 },
  ...["release", "precapture", "flush", "resume", "pause", "unknown"].map((type) => ({ type })),
  ...["request", "result", "buffer", "stall", "device", "disconnect"]
    .map((kind) => ({ type: "fault", kind })),
];

/** Method, path and body. `{index}` is a frame that has a picture, and `@name` a stored file. */
export const ROUTES: readonly string[] = [
  ...["/", "/page.css", "/page.js", "/stately", "/stately.js", "/stately/url", "/update"]
    .map((path) => `GET ${path}`),
  "GET /frames/{index}",
  "GET /frames/{index}.jpg",
  "GET /frames/999999",
  "WEBSOCKET /stately/feed",
  "POST /still",
  "POST /picture @picture.jpg",
  ...COMMANDS.map((command) => `POST /command ${JSON.stringify(command)}`),
];

/** By now each chart has moved, so the answers have their optional fields. */
const SETTLED_FRAME = 8;
const PATIENCE_MS = 60_000;
const FEED_TYPES = ["@xstate.actor", "@xstate.event", "@xstate.snapshot"];

async function frameWithPicture(url: string): Promise<number> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  for (let query = "";;) {
    const response = await fetch(`${url}update${query}`, { signal });
    if (!response.ok) throw new Error(`GET /update gave ${response.status}`);
    const { recordingId, revision, frames } = await response.json();
    for (const { index, hasPicture } of frames) {
      if (hasPicture && index >= SETTLED_FRAME) return index;
    }
    query = `?recording=${recordingId}&after=${revision}`;
  }
}

/** Gives the top fields of the first message of each type. What lies under them is XState's. */
function listenTo(url: URL): Promise<RouteAnswer> {
  const socket = new WebSocket(url);
  const fields = new Map<string, string[]>();
  const timer = setTimeout(() => socket.close(), PATIENCE_MS);
  let status = 0;
  socket.onopen = () => status = 101;
  socket.onmessage = ({ data }) => {
    const { type, ...rest } = JSON.parse(data);
    if (!fields.has(type)) fields.set(type, Object.keys(rest).map((name) => `${type}.${name}`));
    if (FEED_TYPES.every((one) => fields.has(one))) socket.close();
  };
  return new Promise((resolve) =>
    socket.onclose = () => {
      clearTimeout(timer);
      resolve({ status, fields: [...fields.values()].flat().sort() });
    }
  );
}

async function ask(route: string, base: string, stored: string): Promise<RouteAnswer> {
  const [method, path, text] = route.split(" ");
  const url = new URL(path, base);
  if (method === "WEBSOCKET") return await listenTo(url);
  const body = text?.startsWith("@") ? await Deno.readFile(join(stored, text.slice(1))) : text;
  const response = await fetch(url, { method, body, signal: AbortSignal.timeout(PATIENCE_MS) });
  const [status, answer] = [response.status, await response.text()];
  if (!response.ok) return { status };
  const type = response.headers.get("content-type")?.split(";")[0];
  return { status, type, fields: type === "application/json" ? jsonFields(answer) : undefined };
}

/** Asks in the order given, of one run of `camhal inspect` with `args`. */
export async function visitRoutes(
  root: string,
  args: readonly string[],
  routes: readonly string[],
  stored: string,
): Promise<Record<string, RouteAnswer>> {
  await using inspector = await startInspectorProcess(root, args);
  const index = String(await frameWithPicture(inspector.url));
  // Or the frame might be forgotten before it is asked for.
  await ask('POST /command {"type":"pause"}', inspector.url, stored);
  const answers: Record<string, RouteAnswer> = {};
  for (const route of routes) {
    answers[route] = await ask(route.replace("{index}", index), inspector.url, stored);
  }
  return answers;
}
