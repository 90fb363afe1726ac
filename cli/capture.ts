// camhal capture: one still, and an account of how 3A got there.

import { extname } from "node:path";
import type { Command } from "../deps/commander.ts";
import {
  CameraProvider,
  checkWritable,
  type Metadata,
  type Size,
  type Still,
  type StillFrame,
  type StillOptions,
  takeStill,
  writeWholeFile,
} from "../mod.ts";
import {
  badInput,
  type CommonFlags,
  parseSettings,
  parseSize,
  providerOptionsOf,
  withCommonOptions,
} from "./options.ts";
import { formatTable } from "./table.ts";

interface Flags extends CommonFlags {
  readonly output: string;
  readonly size?: Size;
  readonly set?: string[];
}

const FORMAT_OF_EXTENSION: Record<string, StillOptions["format"]> = {
  ".jpg": "jpeg",
  ".jpeg": "jpeg",
  ".png": "png",
  ".dng": "dng",
};

const statesOf = ({ result }: StillFrame) =>
  (["ae", "af", "awb"] as const).map((name) => result.require(`android.control.${name}State`));

function rowOf(frame: StillFrame, canFocus: boolean): string[] {
  const { result } = frame;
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
    frame.kelvin === undefined ? "-" : `${Math.round(frame.kelvin / 10) * 10} K`,
    result.get("android.flash.state") === "FIRED" ? "flash" : "",
  ];
}

/** One row for each frame on which a state changed, and one for the still. */
function account(still: Still, canFocus: boolean): string {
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
  withCommonOptions(program.command("capture").description("run 3A, then take one still"))
    .requiredOption("-o, --output <file>", "where to write it: .jpg, .png or .dng")
    .option("--size <WxH>", "its size (default: the largest)", parseSize)
    .option(
      "--set <key=value>",
      "a setting, such as control.aeExposureCompensation=6; may be repeated",
      (pair: string, earlier: string[] = []) => [...earlier, pair],
    )
    .action(async ({ output, size, set = [], ...flags }: Flags) => {
      const format = FORMAT_OF_EXTENSION[extname(output).toLowerCase()];
      if (format === undefined) {
        throw badInput(`Cannot write ${output}: its name must end in .jpg, .png or .dng`);
      }
      const settings = parseSettings(set);
      checkWritable(output);
      await using provider = await CameraProvider.create(providerOptionsOf(flags));
      const { camera = "0" } = flags;
      const still = await takeStill(provider, { camera, format, size, settings });
      await writeWholeFile(output, still.bytes);
      const nearest = provider.getCameraCharacteristics(camera).get(
        "android.lens.info.minimumFocusDistance",
      );
      console.log(account(still, Boolean(nearest)));
      console.log(
        `\nWrote ${output}: ${still.width}x${still.height}, ${
          Math.ceil(still.bytes.length / 1024)
        } KiB`,
      );
      const wireFormat = still.result.get("camhal.v4l2.wireFormat");
      if (wireFormat) console.log(`The camera sent ${wireFormat}`);
      for (const note of notes(settings, still.result)) console.error(note);
    });
}
