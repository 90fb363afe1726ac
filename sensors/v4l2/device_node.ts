// One open node under /dev, with the system's errors put in the user's terms.

import { type Layout, Struct } from "../../ffi/struct.ts";
import { ERRNO, type SystemCalls } from "../../ffi/system_calls.ts";
import { IOCTLS } from "../../ffi/videodev2.ts";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import { NO_BANDWIDTH } from "../live/frame_source.ts";

type Ioctl = keyof typeof IOCTLS;
type Argument = { readonly bytes: Uint8Array<ArrayBuffer> };

function attempt<T>(action: () => T[]): T[] {
  try {
    return action();
  } catch {
    return [];
  }
}

/** The programs that have `path` open, as far as this one may see. */
function holdersOf(path: string): string[] {
  const names = (folder: string) =>
    attempt(() => [...Deno.readDirSync(folder)].map(({ name }) => name));
  const [target] = attempt(() => [Deno.realPathSync(path)]);
  return names("/proc").filter((pid) => /^\d+$/.test(pid) && Number(pid) !== Deno.pid).flatMap((
    pid,
  ) =>
    names(`/proc/${pid}/fd`).some((fd) =>
        attempt(() => [Deno.readLinkSync(`/proc/${pid}/fd/${fd}`)]).includes(target)
      )
      ? attempt(() => [`${Deno.readTextFileSync(`/proc/${pid}/comm`).trim()} (process ${pid})`])
      : []
  );
}

export function errorOf(path: string, call: string, errno: number): HalError {
  switch (errno) {
    case ERRNO.ENODEV:
    case ERRNO.ENXIO:
    case ERRNO.ENOENT:
      return new HalError("CAMERA_DISCONNECTED", `${path} is not plugged in`);
    case ERRNO.EBUSY:
      return new HalError(
        "CAMERA_IN_USE",
        `${path} is in use by ${holdersOf(path).join(", ") || "another program"}; close that first`,
      );
    case ERRNO.EACCES:
    case ERRNO.EPERM:
      return illegalArgument(
        `Cannot open ${path}: permission denied; add your user to the group that owns it, usually video`,
      );
    case ERRNO.ENOSPC:
      return new HalError(
        "INTERNAL_ERROR",
        `${path} ${NO_BANDWIDTH}; use a smaller size or another port`,
      );
    default: {
      const name = Object.entries(ERRNO).find(([, number]) => number === errno)?.[0] ??
        `errno ${errno}`;
      return new HalError("INTERNAL_ERROR", `${call} on ${path} failed with ${name}`);
    }
  }
}

export class DeviceNode implements Disposable {
  readonly calls: SystemCalls;
  readonly path: string;
  readonly fd: number;

  constructor(calls: SystemCalls, path: string) {
    this.calls = calls;
    this.path = path;
    this.fd = uninterrupted(() => calls.open(path));
    if (this.fd < 0) throw errorOf(path, "open", -this.fd);
  }

  /** Gives the errno, or 0. It throws only if the device has gone. */
  offer(name: Ioctl, { bytes }: Argument): number {
    const errno = Math.max(0, -uninterrupted(() => this.calls.ioctl(this.fd, IOCTLS[name], bytes)));
    if (errno === ERRNO.ENODEV) throw errorOf(this.path, name, errno);
    return errno;
  }

  demand<Given extends Argument>(name: Ioctl, argument: Given): Given {
    const errno = this.offer(name, argument);
    if (errno !== 0) throw errorOf(this.path, name, errno);
    return argument;
  }

  /** The answers of an ioctl that is asked with rising indexes. */
  enumerate<Field extends string>(
    name: Ioctl,
    layout: Layout<Field | "index">,
    fixed: Partial<Record<NoInfer<Field>, number>>,
  ): Struct<Field | "index">[] {
    const answers = [];
    while (true) {
      const answer: Struct<Field | "index"> = new Struct(
        layout,
        { ...fixed, index: answers.length } as never,
      );
      if (this.offer(name, answer) !== 0) return answers;
      answers.push(answer);
    }
  }

  [Symbol.dispose](): void {
    this.calls.close(this.fd);
  }
}

function uninterrupted(call: () => number): number {
  let result = call();
  while (result === -ERRNO.EINTR) result = call();
  return result;
}
