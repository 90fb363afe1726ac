// camhal record: video, to a file, a pipe or a webcam's node.

import type { Command } from "../deps/commander.ts";
import { Camera, type Size } from "../mod.ts";
import { hasCode } from "../platform/runtime.ts";
import { isTerminal, standardOutput } from "../platform/terminal.ts";
import { isVideoNode } from "../platform/video_nodes.ts";
import { badInput, parseNumber, parseSettings, parseSize } from "./flag_values.ts";
import { Progress, untilInterrupted } from "./long_work.ts";
import { cameraOptionsOf, type CommonFlags, withCommonOptions, withSetOption } from "./options.ts";
import { refuseIdleSceneFlags } from "./scene_options.ts";

interface Flags extends CommonFlags {
  readonly output: string;
  readonly size?: Size;
  readonly fps?: number;
  readonly mirror?: boolean;
  readonly seconds: number;
  readonly set?: string[];
}

const EXAMPLES = `
Examples:
  camhal record -o clip.mp4 --seconds 2 --fps 25 --shake 0.3
  camhal record -o closer.mp4 --scene qr.png --subject-width 0.05 --approach 0.15 --roll 5
  camhal record -o dim.mp4 --scene clip.mp4 --lux 5
  camhal record -o /dev/video2 --scene qr.png
  camhal record -o - --size 1920x1080 --fps 60 | ffplay -`;

export function addRecordCommand(program: Command): void {
  withSetOption(withCommonOptions(program.command("record").description("record video")))
    .requiredOption(
      "-o, --output <file>",
      "a .mp4, .mov, .mkv or .webm file, which need ffmpeg; a .y4m file; a v4l2loopback node, to be a webcam until Ctrl-C; or - for YUV4MPEG2 on standard output",
    )
    .option("--size <WxH>", "its size (default: the nearest to 1280x720)", parseSize)
    .option("--fps <number>", "frames a second (default: 30, or the nearest)", parseNumber)
    .option("--seconds <number>", "its length; inf records until Ctrl-C", parseNumber, 5)
    .option("--mirror", "swap left and right, as in a selfie")
    .addHelpText("after", EXAMPLES)
    .action(async (given: Flags, command: Command) => {
      const { output, size, fps, mirror, seconds, set = [], ...flags } = given;
      const [isPiped, isWebcam] = [output === "-", isVideoNode(output)];
      if (!isPiped && !isWebcam && !/\.(y4m|mp4|mov|mkv|webm)$/i.test(output)) {
        throw badInput(
          `Cannot write ${output}: its name must end in .mp4, .mov, .mkv, .webm or .y4m; for other formats pipe -o - to ffmpeg`,
        );
      }
      if (isPiped && isTerminal("stdout")) {
        throw badInput("Cannot write video to a terminal; pipe it to ffmpeg or ffplay");
      }
      refuseIdleSceneFlags(flags);
      using stack = new DisposableStack();
      const [signal, progress] = [untilInterrupted(stack), stack.use(new Progress())];
      const controls = { fps, mirror, metadata: parseSettings(set) };
      await using camera = await Camera.open({
        ...cameraOptionsOf(flags),
        clock: flags.clock ?? (isWebcam ? "real" : undefined),
        size,
        controls,
        signal,
      });
      const recorded = await camera.record(isPiped ? standardOutput() : output, {
        seconds: isWebcam && command.getOptionValueSource("seconds") === "default"
          ? Infinity
          : seconds,
        signal,
        onProgress({ frames, fps }) {
          if (isWebcam && frames === 1) console.log(`${output} is a webcam; Ctrl-C ends it`);
          progress.show(`${(frames / fps).toFixed(1)} s`);
        },
      }).catch((error) => {
        // A reader that has had enough is not a failure.
        if (!hasCode(error, "EPIPE")) throw error;
      });
      progress.clear();
      if (recorded === undefined) return;
      const repeats = recorded.repeated > 0
        ? `, of which ${recorded.repeated} repeat others in place of dropped ones`
        : "";
      console[isPiped ? "error" : "log"](
        `Wrote ${recorded.frames} frames at ${recorded.fps} a second${repeats}`,
      );
    });
}
