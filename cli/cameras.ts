// camhal list and camhal info.

import type { Command } from "../deps/commander.ts";
import {
  CameraProvider,
  deriveCharacteristics,
  findTag,
  type Metadata,
  type OutputSize,
  outputSizes,
  physicalIdsOf,
} from "../mod.ts";
import { type CommonFlags, providerOptionsOf, withCommonOptions } from "./options.ts";
import { formatTable } from "./table.ts";

type Flags = CommonFlags & { readonly json?: boolean };

function summaryOf(provider: CameraProvider, id: string) {
  const characteristics = provider.getCameraCharacteristics(id);
  const [, , width, height] = characteristics.require("android.sensor.info.activeArraySize");
  return {
    id,
    name: provider.getCameraName(id),
    facing: characteristics.require("android.lens.facing"),
    level: characteristics.require("android.info.supportedHardwareLevel"),
    width,
    height,
    autofocus: (characteristics.get("android.lens.info.minimumFocusDistance") ?? 0) > 0,
    flash: characteristics.get("android.flash.info.available") ?? false,
    physicalIds: physicalIdsOf(characteristics),
    capabilities: characteristics.require("android.request.availableCapabilities"),
  };
}

export function addListCommand(program: Command): void {
  withCommonOptions(program.command("list").description("list the cameras"))
    .option("--json", "print a JSON array, one object a camera")
    .action(async (flags: Flags) => {
      await using provider = await CameraProvider.create(providerOptionsOf(flags));
      await provider.rescan();
      const ids = flags.camera === undefined ? provider.getCameraIdList() : [flags.camera];
      const cameras = ids.map((id) => summaryOf(provider, id));
      if (flags.json) return console.log(JSON.stringify(cameras, null, 2));
      console.log(formatTable([
        ["ID", "NAME", "FACING", "LEVEL", "SENSOR", "FOCUS", "FLASH"],
        ...cameras.map(({ id, name, facing, level, width, height, autofocus, flash }) => [
          id,
          name,
          facing,
          level,
          `${width}x${height}`,
          autofocus ? "auto" : "fixed",
          flash ? "yes" : "no",
        ]),
      ]));
    });
}

function outputsTable(outputs: readonly OutputSize[]): string {
  const byFormat = Map.groupBy(
    outputs,
    ({ format, isDepth }) => isDepth ? `${format} DEPTH` : format,
  );
  return formatTable([...byFormat].map(([format, sizes]) => [
    format,
    sizes.map(({ width, height, minFrameDurationNs }) =>
      `${width}x${height}${
        minFrameDurationNs > 0 ? `@${Math.round(1e9 / minFrameDurationNs)}` : ""
      }`
    ).join(" "),
  ]));
}

/** `json` is as `toJSON` has it, where an unknown or vendor tag is spelled out with its type. */
function valueText(key: string, json: unknown): string {
  const tag = findTag(key);
  const { type = tag?.type, values = tag?.shape ? json as unknown[] : [json] } = Array.isArray(json)
    ? {}
    : json as { type?: string; values?: unknown[] };
  const listsKeys = tag !== undefined && key.endsWith("Keys");
  return values.map((item) => {
    if (type === "rational") return (item as number[]).join("/");
    return listsKeys ? findTag(item as number)?.name ?? item : item;
  }).join(", ");
}

/** The stream tables are left to `outputsTable`, which shows them readably. */
const STREAM_TABLES =
  /^android\.(scaler\.available|depth\.availableDepth)(StreamConfigurations|MinFrameDurations|StallDurations)(MaximumResolution)?$/;

function jsonOf(characteristics: Metadata): string {
  const lines = Object.entries(characteristics.toJSON())
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  return `{\n${lines.join(",\n")}\n}`;
}

function textOf(provider: CameraProvider, id: string): string {
  const characteristics = provider.getCameraCharacteristics(id);
  const unbinned = deriveCharacteristics(
    characteristics,
  )["android.scaler.streamConfigurationMapMaximumResolution"];
  const rows = Object.entries(characteristics.toJSON()).filter(([key]) => !STREAM_TABLES.test(key))
    .map(([key, value]) => [key, valueText(key, value)]);
  return [
    `Camera ${id}: ${provider.getCameraName(id)}`,
    outputsTable(outputSizes(characteristics)),
    ...unbinned ? [`In pixel mode MAXIMUM_RESOLUTION:\n${outputsTable(unbinned.outputs)}`] : [],
    formatTable(rows),
  ].join("\n\n");
}

export function addInfoCommand(program: Command): void {
  withCommonOptions(program.command("info").description("show one camera's characteristics"))
    .argument("[id]", "the camera (default: 0)")
    .option("--json", "print them as metadata JSON")
    .option("--physical", "add a logical camera's physical ones; the JSON is then an array")
    .action(async (named: string | undefined, flags: Flags & { physical?: boolean }) => {
      const id = named ?? flags.camera ?? "0";
      await using provider = await CameraProvider.createFor(id, providerOptionsOf(flags));
      if (!provider.getCameraIdList().includes(id)) await provider.rescan();
      const characteristics = provider.getCameraCharacteristics(id);
      const ids = [id, ...flags.physical ? physicalIdsOf(characteristics) : []];
      if (!flags.json) return console.log(ids.map((one) => textOf(provider, one)).join("\n\n"));
      const objects = ids.map((one) => jsonOf(provider.getCameraCharacteristics(one)));
      console.log(flags.physical ? `[${objects.join(", ")}]` : objects[0]);
    });
}
