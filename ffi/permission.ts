// Native code needs Deno's FFI permission. Asking never prompts.

import { HalError } from "../hal/errors.ts";
import { IS_DENO, isPermitted } from "../platform/runtime.ts";

export function mayUseFfi(): boolean {
  return IS_DENO && isPermitted({ name: "ffi" });
}

export function requireFfi(path: string): void {
  if (mayUseFfi()) return;
  const cure = IS_DENO ? "run Deno with --allow-ffi" : "run it on Deno, as Node has no FFI";
  throw new HalError(
    "OPERATION_NOT_SUPPORTED",
    `Cannot use sensor ${path}: it needs native code; ${cure}`,
  );
}
