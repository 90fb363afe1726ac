// The few system calls that V4L2 takes. They block, so they are made on a device's own thread.

/** Linux's numbers. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  EAGAIN: 11,
  EACCES: 13,
  EBUSY: 16,
  ENODEV: 19,
  EINVAL: 22,
  ENOTTY: 25,
  ENOSPC: 28,
  EPIPE: 32,
  ERANGE: 34,
} as const;
export const FLAGS = {
  O_RDWR: 2,
  O_NONBLOCK: 0x800,
  O_CLOEXEC: 0x8_0000,
  POLLIN: 1,
  POLLPRI: 2,
  PROT_READ: 1,
  PROT_WRITE: 2,
  MAP_SHARED: 1,
} as const;

/** A call that fails gives minus its errno. */
export interface SystemCalls {
  open(path: string): number;
  close(fd: number): void;
  ioctl(fd: number, request: number, argument: Uint8Array<ArrayBuffer>): number;
  /** Above 0 if there is an error, or one of `events`, to collect. The default is a frame. */
  poll(fd: number, timeoutMs: number, events?: number): number;
  map(fd: number, offset: number, length: number): Uint8Array | number;
  unmap(memory: Uint8Array): void;
  write(fd: number, bytes: Uint8Array): number;
}

const DEVICE_CALLS = {
  close: { parameters: ["i32"], result: "i32" },
  ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32" },
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "isize" },
  munmap: { parameters: ["buffer", "usize"], result: "i32" },
} as const;

const OTHER_CALLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  poll: { parameters: ["buffer", "u64", "i32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  __errno_location: { parameters: [], result: "pointer" },
} as const;

const V4L2_DISABLE_CONVERSION = 1;
const QUERY_CAPABILITY = 0x8068_5600n;
const GET_FORMAT = 0xc0d0_5604n;
const MULTI_PLANAR = 0x1000;

function openLibv4l2() {
  const renamed = Object.entries(DEVICE_CALLS).map((
    [name, call],
  ) => [name, { ...call, name: `v4l2_${name}` }]);
  try {
    return Deno.dlopen("libv4l2.so.0", {
      ...Object.fromEntries(renamed) as typeof DEVICE_CALLS,
      v4l2_fd_open: { parameters: ["i32", "i32"], result: "i32" },
    }).symbols;
  } catch {
    return undefined;
  }
}

/** Through libv4l2 where it is installed, which knows the quirks of particular cameras. */
export function systemCalls(): SystemCalls {
  const libc = Deno.dlopen("libc.so.6", { ...DEVICE_CALLS, ...OTHER_CALLS }).symbols;
  const libv4l2 = openLibv4l2();
  const wrapped = new Set<number>();
  const mappers = new WeakMap<Uint8Array, ReturnType<typeof callsFor>>();
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc.__errno_location()!, 4));
  const checked = (result: number) => result < 0 ? -errno[0] : result;

  function callsFor(fd: number) {
    return wrapped.has(fd) ? libv4l2! : libc;
  }

  /**
   * libv4l2 takes only video nodes, would hide all but the first plane of a buffer, and prints an error
   * for a node with no format, such as an idle loopback.
   */
  function suitsLibv4l2(fd: number): boolean {
    const [capability, captureFormat] = [new Uint32Array(26), new Uint32Array(52).fill(1, 0, 1)];
    return libc.ioctl(fd, QUERY_CAPABILITY, capability) === 0 &&
      (capability[21] & MULTI_PLANAR) === 0 && libc.ioctl(fd, GET_FORMAT, captureFormat) === 0;
  }

  return {
    open(path) {
      const fd = checked(
        libc.open(
          new TextEncoder().encode(`${path}\0`),
          FLAGS.O_RDWR | FLAGS.O_NONBLOCK | FLAGS.O_CLOEXEC,
        ),
      );
      if (
        fd >= 0 && suitsLibv4l2(fd) && libv4l2?.v4l2_fd_open(fd, V4L2_DISABLE_CONVERSION) === fd
      ) wrapped.add(fd);
      return fd;
    },
    close(fd) {
      callsFor(fd).close(fd);
      wrapped.delete(fd);
    },
    ioctl: (fd, request, argument) => checked(callsFor(fd).ioctl(fd, BigInt(request), argument)),
    poll: (fd, timeoutMs, events = FLAGS.POLLIN) =>
      checked(libc.poll(Int32Array.of(fd, events), 1n, timeoutMs)),
    write: (fd, bytes) =>
      checked(Number(libc.write(fd, bytes as Uint8Array<ArrayBuffer>, BigInt(bytes.length)))),
    map(fd, offset, length) {
      const protection = FLAGS.PROT_READ | FLAGS.PROT_WRITE;
      const address = callsFor(fd).mmap(
        null,
        BigInt(length),
        protection,
        FLAGS.MAP_SHARED,
        fd,
        BigInt(offset),
      );
      if (address === -1n) return checked(-1);
      const memory = new Uint8Array(
        Deno.UnsafePointerView.getArrayBuffer(Deno.UnsafePointer.create(address)!, length),
      );
      mappers.set(memory, callsFor(fd));
      return memory;
    },
    unmap: (memory) =>
      void mappers.get(memory)!.munmap(memory as Uint8Array<ArrayBuffer>, BigInt(memory.length)),
  };
}
