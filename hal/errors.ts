// Failures carry both of the specification's vocabularies: the HIDL Status and camera3.h's errno.

import { withoutSecrets } from "../platform/url_secrets.ts";

/** Why a call failed, by its HIDL name. */
export type Status =
  | "ILLEGAL_ARGUMENT"
  | "CAMERA_IN_USE"
  | "MAX_CAMERAS_IN_USE"
  | "METHOD_NOT_SUPPORTED"
  | "OPERATION_NOT_SUPPORTED"
  | "CAMERA_DISCONNECTED"
  | "INTERNAL_ERROR";

/** The errno that a camera3.h device would return, negated. */
export type Errno = "EINVAL" | "EBUSY" | "EUSERS" | "EOPNOTSUPP" | "ENOSYS" | "ENODEV" | "ENOMEM";

const ERRNO_OF: Record<Status, Errno> = {
  ILLEGAL_ARGUMENT: "EINVAL",
  CAMERA_IN_USE: "EBUSY",
  MAX_CAMERAS_IN_USE: "EUSERS",
  METHOD_NOT_SUPPORTED: "EOPNOTSUPP",
  OPERATION_NOT_SUPPORTED: "ENOSYS",
  CAMERA_DISCONNECTED: "ENODEV",
  INTERNAL_ERROR: "ENODEV",
};

/** A refused or failed call. `ILLEGAL_ARGUMENT` means bad input, and that nothing was changed. */
export class HalError extends Error {
  override readonly name = "HalError";
  readonly status: Status;
  readonly errno: Errno;

  constructor(status: Status, message: string, options: ErrorOptions & { errno?: Errno } = {}) {
    super(message, options);
    this.status = status;
    this.errno = options.errno ?? ERRNO_OF[status];
  }
}

export function illegalArgument(message: string, cause?: unknown): HalError {
  return new HalError("ILLEGAL_ARGUMENT", message, cause === undefined ? {} : { cause });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, and puts `context` before the message of any bad-input error from it. */
export function inContext<T>(context: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof HalError) || error.status !== "ILLEGAL_ARGUMENT") throw error;
    throw illegalArgument(`${context}: ${error.message}`, error);
  }
}

/** A value as a message quotes it: short, with strings told from numbers, and no URL's password. */
export function quote(value: unknown): string {
  const text = describe(value);
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

function describe(value: unknown): string {
  if (typeof value === "function") return "a function";
  if (value instanceof Promise) return "a Promise (is an await missing?)";
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  if (typeof value !== "object" && typeof value !== "string") return String(value);
  try {
    const text = JSON.stringify(value, (_, item) => {
      if (typeof item === "string") return withoutSecrets(item);
      return typeof item === "bigint" ? Number(item) : item;
    });
    const kind = value?.constructor?.name ?? "Object";
    return text === "{}" && kind !== "Object" ? `a ${kind}` : text;
  } catch {
    return "an object that holds itself, or is nested too deeply";
  }
}

export function refuseUnless(holds: boolean, message: string): void {
  if (!holds) throw illegalArgument(message);
}
