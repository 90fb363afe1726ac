// The tuning for one sensor: the file that was named, or else libcamera's on this machine.

import { messageOf } from "../../../hal/errors.ts";
import type { NodeDescription } from "../node_description.ts";
import { installedTuning, readTuning, type Tuning } from "./tuning_file.ts";

/** `notice` is for when the camera is opened. The machine's own file being bad stops nothing. */
export async function tuningFor(
  { name, board }: NodeDescription,
  isMonochrome: boolean,
  named?: string,
  root?: string,
): Promise<{ tuning?: Tuning; notice?: string }> {
  if (named !== undefined) return { tuning: await readTuning(named) };
  if (board === undefined) return {};
  const model = `${name.match(/^[\w-]*/)![0]}${isMonochrome ? "_mono" : ""}`;
  const path = await installedTuning(model, board.isPi5, root);
  if (path === undefined) {
    return {
      notice: `libcamera's ${model}.json was not found, so the colour and shading of sensor ` +
        `${name} are guesses; install libcamera-ipa, or give a file as the tuning`,
    };
  }
  return await readTuning(path).then(
    (tuning) => ({ tuning }),
    (error) => ({ notice: `${messageOf(error)}; sensor ${name} goes without` }),
  );
}
