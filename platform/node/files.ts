// The file system on Node. Modules are got by a call, so that Deno never loads them.

import type { Stats } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FileInfo, FileSystem, OpenFile } from "../file_system.ts";

function infoOf(stats: Stats): FileInfo {
  return {
    size: stats.size,
    isFile: stats.isFile(),
    isDirectory: stats.isDirectory(),
    isCharDevice: stats.isCharacterDevice(),
    isBlockDevice: stats.isBlockDevice(),
  };
}

export function nodeFiles(): FileSystem {
  const fs = process.getBuiltinModule("node:fs");
  const { promisify } = process.getBuiltinModule("node:util");
  const [open, read, write] = [promisify(fs.open), promisify(fs.read), promisify(fs.write)];

  function fileOf(descriptor: number): OpenFile {
    /** Node cannot seek, so after a seek each read says where it is from. */
    let position: number | null = null;
    let [calls, isClosed] = [0, false];
    // Closed under a call, the number could go to another file before the call is made.
    const release = () => isClosed && calls === 0 && fs.closeSync(descriptor);
    async function inBackground<T>(call: (descriptor: number) => Promise<T>): Promise<T> {
      const started = call(whileOpen());
      calls++;
      try {
        return await started;
      } finally {
        calls--;
        release();
      }
    }
    function whileOpen(): number {
      if (isClosed) throw new Error("the file is closed");
      return descriptor;
    }
    function close(): void {
      if (isClosed) return;
      isClosed = true;
      release();
    }
    return {
      async read(into) {
        const { bytesRead } = await inBackground((fd) => read(fd, into, 0, into.length, position));
        if (position !== null) position += bytesRead;
        return bytesRead === 0 && into.length > 0 ? null : bytesRead;
      },
      write: async (bytes) => (await inBackground((fd) => write(fd, bytes))).bytesWritten,
      writeSync: (bytes) => fs.writeSync(whileOpen(), bytes),
      seekSync: (offset) => position = offset,
      statSync: () => infoOf(fs.fstatSync(whileOpen())),
      close,
      [Symbol.dispose]: close,
    };
  }

  return {
    cwd: () => process.cwd(),
    stat: async (path) => infoOf(await fs.promises.stat(path)),
    statSync: (path) => infoOf(fs.statSync(path)),
    realPathSync: (path) => fs.realpathSync(path),
    async readFile(path) {
      const bytes = await fs.promises.readFile(
        typeof path === "string" ? path : fileURLToPath(path.href),
      );
      // A Buffer's `slice` does not copy, and a small one shares its memory with others.
      const isWhole = bytes.length === bytes.buffer.byteLength;
      return isWhole ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
    },
    async *readDir(path) {
      for (const entry of await fs.promises.readdir(path, { withFileTypes: true })) {
        yield { name: entry.name, isFile: entry.isFile(), isSymlink: entry.isSymbolicLink() };
      }
    },
    open: async (path) => fileOf(await open(path, "r")),
    openSync: (path, options) => fileOf(fs.openSync(path, options?.createNew ? "wx" : "r")),
    mkdirSync: (path, options) => fs.mkdirSync(path, options),
    makeTempDirSync: ({ prefix }) =>
      fs.mkdtempSync(join(process.getBuiltinModule("node:os").tmpdir(), prefix)),
    renameSync: (from, to) => fs.renameSync(from, to),
    removeSync: (path) => fs.unlinkSync(path),
  };
}
