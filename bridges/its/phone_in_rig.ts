// One phone in its rig, with ItsService and the rig's controls each on a loopback port.

import { CameraProvider, type ProviderOptions } from "../../mod.ts";
import { serveLines } from "./line_server.ts";
import { control } from "./rig/controls.ts";
import { Rig } from "./rig/rig.ts";
import type { Stage } from "./rig/stage.ts";
import { Storage } from "./rig/storage.ts";
import { ItsService } from "./service/its_service.ts";

export interface PhoneSetup {
  readonly provider: ProviderOptions;
  readonly stage: Stage;
  /** For the phone's files. */
  readonly folder: string;
  /** The first API level that the phone claims. */
  readonly apiLevel: number;
}

export interface PhoneInRig extends AsyncDisposable {
  readonly servicePort: number;
  readonly rigPort: number;
  /** What went wrong on this side, which the test sees only as a closed socket or a failed command. */
  readonly errors: readonly string[];
}

export async function startPhone(
  { provider: options, stage, folder, apiLevel }: PhoneSetup,
): Promise<PhoneInRig> {
  await using stack = new AsyncDisposableStack();
  const provider = stack.use(
    await CameraProvider.create({ ...options, clock: "virtual", hardware: false }),
  );
  const rig = new Rig(provider, stage, new Storage(folder));
  const service = stack.use(new ItsService(rig));
  const errors: string[] = [];
  const onError = ({ message }: Error) => void errors.push(message);
  const servicePort =
    stack.use(await serveLines((command, send) => service.handle(command, send), onError)).port;
  const controls = await serveLines(async (message, send) => {
    const answer = await control(rig, message, { apiLevel, servicePort });
    if (answer.error) errors.push(`adb: ${answer.error}`);
    await send(answer);
  }, onError);
  const rigPort = stack.use(controls).port, owned = stack.move();
  return { servicePort, rigPort, errors, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}
