// camhal capture: one still, and an account of how 3A got there.

import { type Command, Option } from "../deps/commander.ts";
import {
  Camera,
  checkWritable,
  fileFormatOf,
  type Metadata,
  type Photo,
  type PhotoOptions,
  type PreviewResult,
  type Size,
} from "../mod.ts";
import { parseNumber, parseSettings, parseSize } from "./flag_values.ts";
import { untilInterrupted } from "./long_work.ts";
import { cameraOptionsOf, type CommonFlags, withCommonOptions, withSetOption } from "./options.ts";
import { refuseIdleSceneFlags } from "./scene_options.ts";
import { formatTable } from "./table.ts";

interface Flags extends CommonFlags {
  readonly output: string;
  readonly size?: Size;
  readonly quality?: number;
  readonly mode?: PhotoOptions["mode"];
  readonly mirror?: boolean;
  readonly set?: string[];
}

const EXAMPLES = `
Examples:
  camhal capture -o photo.jpg --scene picture.png
  camhal capture -o tilted.jpg --scene qr.png --subject-width 0.05 --distance 0.3 --pose yaw=40
  camhal capture -o night.jpg --lux 3 --shake 0.3 --mode night
  camhal capture -o flash.jpg --lux 5 --kelvin 2850 --set control.aeMode=ON_AUTO_FLASH
  camhal capture -o webcam.png --sensor /dev/video0 --size 1280x720`;

const statesOf = ({ metadata: result }: PreviewResult) =>
  (["ae", "af", "awb"] as const).map((name) => result.require(`android.control.${name}State`));

function rowOf(frame: PreviewResult, canFocus: boolean): string[] {
  const result = frame.metadata;
  const kelvin = result.get("camhal.stats.colorTemperature");
  const seconds = Number(result.get("android.sensor.exposureTime")) / 1e9;
  const boost = (result.get("android.control.postRawSensitivityBoost") ?? 100) / 100;
  const dioptres = result.get("android.lens.focusDistance") ?? 0;
  const [ae, af, awb] = statesOf(frame);
  return [
    String(frame.frameNumber),
    ae,
    Number.isNaN(seconds)
      ? "-"
      : seconds < 0.3
      ? `1/${Math.round(1 / seconds)} s`
      : `${seconds.toFixed(1)} s`,
    `${result.get("android.sensor.sensitivity") ?? "-"}${boost === 1 ? "" : ` x${boost}`}`,
    af,
    !canFocus ? "fixed" : dioptres < 0.01 ? "infinity" : `${(1 / dioptres).toFixed(2)} m`,
    awb,
    kelvin === undefined ? "-" : `${Math.round(kelvin / 10) * 10} K`,
    result.get("android.flash.state") === "FIRED" ? "flash" : "",
  ];
}

/** One row for each frame on which a state changed, and one for the still. */
function account(still: Photo, canFocus: boolean): string {
  const changes = still.previews.filter((frame, index, all) =>
    index === 0 || String(statesOf(frame)) !== String(statesOf(all[index - 1]))
  );
  return formatTable([
    ["FRAME", "AE", "EXPOSURE", "ISO", "AF", "FOCUS", "AWB", "LIGHT", ""],
    ...[...changes, still].map((frame) => rowOf(frame, canFocus)),
  ]);
}

const OVERRULED_BY: [RegExp, string][] = [
  [/sensor\.(exposureTime|sensitivity|frameDuration)|SensitivityBoost/, "aeMode"],
  [/lens\.focusDistance/, "afMode"],
  [/colorCorrection\.(gains|transform|mode)/, "awbMode"],
];

/** Says where the still was not given what was asked for. */
function notes(asked: Metadata, result: Metadata): string[] {
  return asked.keys().filter((key) =>
    !key.endsWith("Trigger") && !result.includes(asked.pick([key]))
  )
    .map((key) => {
      const [wanted, used] = [asked, result].map((from) =>
        JSON.stringify(from.pick([key]).toJSON()[key])
      );
      const mode = OVERRULED_BY.find(([pattern]) => pattern.test(key))?.[1];
      const isAuto = mode && result.get(`android.control.${mode as "aeMode"}`) !== "OFF";
      const hint = isAuto ? `; add --set control.${mode}=OFF to control it yourself` : "";
      return `note: ${key} was ${used.length > 60 ? "changed" : used}, not ${wanted}${hint}`;
    });
}

export function addCaptureCommand(program: Command): void {
  withSetOption(
    withCommonOptions(program.command("capture").description("run 3A, then take one still")),
  )
    .requiredOption("-o, --output <file>", "where to write it: .jpg, .png or .dng")
    .option("--size <WxH>", "its size (default: the largest)", parseSize)
    .option("--quality <number>", "a JPEG's, from 1 to 100 (default: 95)", parseNumber)
    .addOption(
      new Option("--mode <mode>", "merge a burst, for low light or for high contrast").choices([
        "night",
        "hdr",
      ]),
    )
    .option("--mirror", "swap left and right, as in a selfie")
    .addHelpText("after", EXAMPLES)
    .action(async ({ output, size, quality, mode, mirror, set = [], ...flags }: Flags) => {
      const [format, settings] = [fileFormatOf(output), parseSettings(set)];
      checkWritable(output);
      refuseIdleSceneFlags(flags);
      using stack = new DisposableStack();
      const signal = untilInterrupted(stack);
      await using camera = await Camera.open({
        ...cameraOptionsOf(flags),
        signal,
      });
      if (camera.characteristics.has("android.sensor.info.colorFilterArrangement")) {
        camera.set({ metadata: { "camhal.stats.mode": "ON" } });
      }
      const photo = await camera.takePhoto({
        format,
        size,
        quality,
        mode,
        controls: { mirror, metadata: settings },
        signal,
      });
      await photo.save(output);
      console.log(account(photo, camera.ranges.focusMetres !== undefined));
      console.log(
        `\nWrote ${output}: ${photo.width}x${photo.height}, ${
          Math.ceil(photo.bytes.length / 1024)
        } KiB`,
      );
      const merged = photo.metadata.get("camhal.merge.frameCount");
      if (merged) console.log(`Merged ${merged} ${merged === 1 ? "frame" : "frames"}`);
      const wireFormat = photo.metadata.get("camhal.v4l2.wireFormat");
      if (wireFormat) console.log(`The camera sent ${wireFormat}`);
      for (const note of notes(settings, photo.metadata)) console.error(note);
    });
}
