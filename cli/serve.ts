// camhal serve: the cameras on a loopback port, for any page or program, until Ctrl-C.

import { once } from "node:events";
import type { Command } from "../deps/commander.ts";
import { parsePort } from "./flag_values.ts";
import { untilInterrupted } from "./long_work.ts";
import { type CommonFlags, providerOptionsOf, withCommonOptions } from "./options.ts";

const EXAMPLES = `
Examples:
  camhal serve --port 8090 --allow-origin http://localhost:3000 --scene qr.png
  camhal serve --sensor /dev/video0

It serves /camera.js for a page's script tag, /stream.mjpg and /snapshot.jpg.`;

export function addServeCommand(program: Command): void {
  const command = program.command("serve")
    .description("give the cameras to any web page, and as MJPEG and snapshots");
  withCommonOptions(command)
    .option("--port <number>", "the loopback port to serve on (default: any free)", parsePort)
    .option(
      "--allow-origin <origin>",
      "let pages from there use the cameras, such as http://localhost:3000; may be repeated",
      (origin: string, earlier: string[] = []) => [...earlier, origin],
    )
    .addHelpText("after", EXAMPLES)
    .action(async (flags: CommonFlags & { port?: number; allowOrigin?: string[] }) => {
      const { camera, port, allowOrigin: origins } = flags;
      // Loaded here, so that the other commands do not pay for it.
      const { startServer } = await import("../bridges/http/server.ts");
      await using server = await startServer({
        ...providerOptionsOf(flags),
        camera,
        port,
        origins,
      });
      using stack = new DisposableStack();
      const interrupted = once(untilInterrupted(stack), "abort");
      console.log(server.url);
      await interrupted;
    });
  const clock = command.options.find(({ long }) => long === "--clock")!;
  clock.description = "(default: real)";
}
