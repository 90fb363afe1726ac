// Starts and stops `camhal serve`: one phone, on a loopback port.

import { HalError, type ProviderOptions } from "../../mod.ts";
import { listenOnLoopback } from "../../platform/loopback_server.ts";
import { Handset } from "../browser/handset.ts";
import { Phone } from "../browser/phone.ts";
import { controlRoutes } from "./control_routes.ts";
import { MjpegStreams } from "./mjpeg_streams.ts";
import { checkedOrigin } from "./origins.ts";
import { PageSockets } from "./page_sockets.ts";
import { cameraIdsOf, expectCamera } from "./picture_query.ts";
import { answer, type Served, upgrade } from "./routes.ts";

export interface ServeOptions extends ProviderOptions {
  /** For pictures that name none. Default: the first. */
  readonly camera?: string;
  /** Default: any that is free. */
  readonly port?: number;
  /** Those whose pages may use the cameras. Default: none. */
  readonly origins?: readonly string[];
}

export interface RunningServer extends AsyncDisposable {
  readonly url: string;
  readonly handset: Handset;
}

const badInput = (message: string) => new HalError("ILLEGAL_ARGUMENT", message);

export async function startServer(
  { camera, port = 0, origins = [], ...options }: ServeOptions = {},
): Promise<RunningServer> {
  const allowed = new Set(origins.map(checkedOrigin));
  await using stack = new AsyncDisposableStack();
  const handset = await Handset.create(options);
  const phone = stack.use(new Phone(handset, () => Promise.resolve()));
  camera ??= cameraIdsOf(handset)[0] ?? "0";
  try {
    expectCamera(handset, camera);
  } catch (error) {
    throw badInput((error as Error).message);
  }
  const served: Served = {
    handset,
    camera,
    origins: allowed,
    controls: controlRoutes(handset, phone),
    streams: new MjpegStreams(handset),
    sockets: new PageSockets(handset),
  };
  const { url } = stack.use(
    await listenOnLoopback(port, {
      request: (request, response) => answer(request, response, served),
      upgrade: (request, socket, head) => upgrade(request, socket, head, served),
    }, badInput),
  );
  // They are cut before the phone closes, which would give pages the browser's real cameras.
  stack.use(served.sockets);
  const running = stack.move();
  return { url, handset, [Symbol.asyncDispose]: () => running.disposeAsync() };
}
