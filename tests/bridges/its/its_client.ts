// A small client of ItsService's protocol and the rig's, and a phone in its rig for it to talk to.

import { startPhone } from "../../../bridges/its/phone_in_rig.ts";
import { SMALL } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";

export async function connect(port) {
  const link = await Deno.connect({ hostname: "127.0.0.1", port });
  let unread = new Uint8Array();
  async function readMore() {
    const chunk = new Uint8Array(2 ** 20), count = await link.read(chunk).catch(() => null);
    if (count === null) throw new Error("the socket is closed");
    const both = new Uint8Array(unread.length + count);
    both.set(unread);
    both.set(chunk.subarray(0, count), unread.length);
    unread = both;
  }
  async function take(count) {
    while (unread.length < count) await readMore();
    const taken = unread.slice(0, count);
    unread = unread.subarray(count);
    return taken;
  }
  async function read() {
    while (!unread.includes(10)) await readMore();
    const message = JSON.parse(new TextDecoder().decode(await take(unread.indexOf(10) + 1)));
    return message.bufValueSize === undefined
      ? message
      : { ...message, bytes: await take(message.bufValueSize) };
  }
  const write = (text) => link.write(new TextEncoder().encode(text));
  return {
    write,
    read,
    /** Gives the first answer. */
    ask: (message) => write(`${JSON.stringify(message)}\n`).then(read),
    [Symbol.dispose]: () => link.close(),
  };
}

/** With camera `camera` open. The tablet's pictures are in `folder`. */
export async function openPhone({ provider = SMALL, stage, camera = "0" } = {}) {
  await using stack = new AsyncDisposableStack();
  const folder = stack.use(scratchFolder());
  stage = stage ? await stage(folder) : { kind: "tablet", folder: folder.path(), distance: 0.22 };
  const phone = stack.use(
    await startPhone({ provider, stage, folder: folder.path(), apiLevel: 35 }),
  );
  const [service, rig] = [
    stack.use(await connect(phone.servicePort)),
    stack.use(await connect(phone.rigPort)),
  ];
  const send = (cmdName, rest) => service.ask({ cmdName, ...rest });
  await send("open", { cameraId: camera });
  const owned = stack.move();
  return {
    ...phone,
    folder,
    service,
    rig,
    send,
    adb: (line) => rig.ask({ adb: line.split(" ") }),
    /** For each request, its results and then its images. */
    async capture(captureRequests, outputSurfaces, { cmdName = "doCapture", ...rest } = {}) {
      const messages = [await send(cmdName, { captureRequests, outputSurfaces, ...rest })];
      const each = 1 + outputSurfaces.length;
      while (messages.length < captureRequests.length * each) messages.push(await service.read());
      return captureRequests.map((_, at) => ({
        ...messages[at * each].objValue,
        images: messages.slice(at * each + 1, (at + 1) * each),
      }));
    },
    /** By tag. */
    async run3A(options = {}) {
      const messages = [await send("do3A", options)];
      while (messages.at(-1).tag !== "3aDone") messages.push(await service.read());
      return Object.fromEntries(
        messages.map(({ tag, strValue }) => [tag, strValue.split(" ").map(Number)]),
      );
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

export const manual = (exposureNs, more = {}) => ({
  "android.control.mode": 0,
  "android.sensor.sensitivity": 100,
  "android.sensor.exposureTime": exposureNs,
  "android.lens.focusDistance": 4.5,
  "android.tonemap.mode": 0,
  "android.tonemap.curve": { red: [0, 0, 1, 1], green: [0, 0, 1, 1], blue: [0, 0, 1, 1] },
  ...more,
});
