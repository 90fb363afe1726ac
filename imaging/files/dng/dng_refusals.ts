// A sound DNG of a kind that is not replayed can still be shown to a simulated camera.

import { type HalError, illegalArgument } from "../../../hal/errors.ts";

export function unreadKind(cause: string): HalError {
  return illegalArgument(
    `${cause}. Export a JPEG or PNG from a RAW converter, and give that as the scene (--scene)`,
  );
}
