// One executable from a folder and the running Deno: launcher.sh, an archive, then Deno as it is.
// The archive is gzipped, and holds a line of JSON with names and sizes, then the files.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

/** Offsets are padded, so that the launcher's length does not depend on them. */
const OFFSET_WIDTH = 12;

const textOf = (name: string) => Deno.readTextFileSync(new URL(name, import.meta.url));

export function selfExtracting(folder: string): Uint8Array {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => Deno.statSync(join(folder, name)).isFile).sort();
  const files = names.map((name) => Deno.readFileSync(join(folder, name)));
  const index = JSON.stringify(names.map((name, at) => [name, files[at].length]));
  const contents = Buffer.concat([Buffer.from(`${index}\n`), ...files]);
  const [archive, deno] = [gzipSync(contents), Deno.readFileSync(Deno.execPath())];
  const build = createHash("sha256").update(archive).update(deno).digest("hex").slice(0, 16);

  function launcher(length: number): Buffer {
    const padded = (offset: number) => String(offset).padEnd(OFFSET_WIDTH);
    const fields: Record<string, string | number> = {
      BUILD: build,
      FILES: names.map((name) => `'${name.replaceAll("'", "'\\''")}'`).join(" "),
      UNPACK: textOf("./unpack.js"),
      MIB: Math.ceil((contents.length + deno.length) / 2 ** 20),
      ARCHIVE_START: padded(length),
      ARCHIVE_BYTES: archive.length,
      // tail counts from 1.
      DENO_START: padded(length + archive.length + 1),
    };
    return Buffer.from(
      textOf("./launcher.sh").replace(/@([A-Z_]+)@/g, (_, key) => `${fields[key]}`),
    );
  }
  return Buffer.concat([launcher(launcher(0).length), archive, deno]);
}
