// What a test under any runner may ask of the phone: `Phone`'s calls, as JSON.

import { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";
import type { Fault, SceneOptions } from "../../mod.ts";
import { limitedBody, Refusal } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";
import type { Phone } from "../browser/phone.ts";
import type { CameraPermission } from "../browser/protocol.ts";
import type { Caller } from "./callers.ts";
import { cameraIdsOf, expectCamera, sizesOf, sizeText } from "./picture_query.ts";

export const MAX_JSON_BYTES = 64 * 2 ** 10;
export const MAX_PICTURE_BYTES = 32 * 2 ** 20;
/** Any other text is a path. */
const BUILT_IN_SCENES: readonly unknown[] = ["chart", "grey", "backlit"];
const PICTURE_FIELDS = ["source", "background"] as const;

export interface ControlRoute {
  read?(caller: Caller): unknown;
  change?(request: IncomingMessage, caller: Caller): Promise<void>;
}

async function bodyOf(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return Buffer.concat(await Array.fromAsync(limitedBody(request, maxBytes)));
}

function objectIn(body: Buffer, example: string): Record<string, unknown> {
  if (body.length > MAX_JSON_BYTES) {
    throw new Refusal(413, `The JSON is over the limit of ${MAX_JSON_BYTES} bytes`);
  }
  try {
    const value = JSON.parse(String(body));
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  } catch { /* The same advice serves. */ }
  throw new Refusal(400, `The body must be a JSON object, such as ${example}`);
}

/** The content decides too, since `curl -d` calls everything a form. */
function isJson({ headers }: IncomingMessage, body: Buffer): boolean {
  return /^application\/json/i.test(headers["content-type"] ?? "") ||
    /^\s*([{["]|$)/.test(body.toString("latin1", 0, 64));
}

function expectNoPath(change: Record<string, unknown>): void {
  for (const field of PICTURE_FIELDS) {
    if (change[field] === undefined || BUILT_IN_SCENES.includes(change[field])) continue;
    throw new Refusal(
      403,
      `A web page cannot name a file: ${field} is ${BUILT_IN_SCENES.join(", ")}, ` +
        "or send a picture's bytes as the body",
    );
  }
}

export function controlRoutes(handset: Handset, phone: Phone): Map<string, ControlRoute> {
  const everyCamera = cameraIdsOf(handset);

  function expectScene() {
    const scene = phone.provider.getScene();
    if (scene) return scene;
    throw new Refusal(409, "Only a simulated camera has a scene");
  }

  return new Map<string, ControlRoute>([
    ["/cameras", {
      read: () =>
        handset.devices.reverse().map(({ id, label }) => ({
          id,
          label,
          isOpen: handset.openCameras.some((camera) => camera.id === id),
          sizes: sizesOf(handset, id).map(sizeText),
        })),
    }],
    ["/tracks", { read: () => phone.openTracks() }],
    ["/scene", {
      read(caller) {
        const scene = { ...expectScene() };
        // Nor does a page learn of a path.
        for (const field of caller === "program" ? [] : PICTURE_FIELDS) {
          if (!BUILT_IN_SCENES.includes(scene[field])) delete scene[field];
        }
        return scene;
      },
      async change(request, caller) {
        expectScene();
        const body = await bodyOf(request, MAX_PICTURE_BYTES);
        if (!isJson(request, body)) return await phone.setScene({ source: body });
        const change = objectIn(body, '{ "lux": 2 }');
        if (caller !== "program") expectNoPath(change);
        await phone.setScene(change as SceneOptions);
      },
    }],
    ["/background", {
      async change(request) {
        expectScene();
        await phone.setScene({ background: await bodyOf(request, MAX_PICTURE_BYTES) });
      },
    }],
    ["/permission", {
      read: () => ({ state: handset.permission }),
      async change(request) {
        const { state } = objectIn(await bodyOf(request, MAX_JSON_BYTES), '{ "state": "denied" }');
        await phone.setPermission(state as CameraPermission);
      },
    }],
    ["/fault", {
      async change(request) {
        const body = await bodyOf(request, MAX_JSON_BYTES);
        const { camera, ...fault } = objectIn(body, '{ "kind": "disconnect" }');
        const id = typeof camera === "number" ? String(camera) : camera as string | undefined;
        if (id !== undefined) expectCamera(handset, id);
        await phone.injectFault(fault as unknown as Fault, id);
      },
    }],
    // One server outlives many tests, so what a fault unplugs must be able to come back.
    ["/plug", {
      change: () =>
        handset.inTurn(() => {
          const present = cameraIdsOf(handset);
          for (const id of everyCamera) {
            if (!present.includes(id)) phone.provider.setDeviceStatus(id, "PRESENT");
          }
        }),
    }],
  ]);
}
