// camhal list and camhal info.

import type { Command } from "../deps/commander.ts";
import { CameraProvider, findTag, type Metadata, outputSizes, physicalIdsOf } from "../mod.ts";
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

function outputsTable(characteristics: Metadata): string {
  const byFormat = Map.groupBy(
    outputSizes(characteristics),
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

function valueText(key: string, value: unknown): string {
  const isRational = findTag(key)?.type === "rational";
  const items = findTag(key)?.shape ? value as unknown[] : [value];
  const named = key.endsWith("Keys") ? items.map((id) => findTag(id as number)?.name ?? id) : items;
  return named.map((item) => isRational ? (item as number[]).join("/") : item).join(", ");
}

/** The stream tables are left to `outputsTable`, which shows them readably. */
const STREAM_TABLES =
  /^android\.(scaler\.available|depth\.availableDepth)(StreamConfigurations|MinFrameDurations|StallDurations)$/;

export function addInfoCommand(program: Command): void {
  withCommonOptions(program.command("info").description("show one camera's characteristics"))
    .argument("[id]", "the camera (default: 0)")
    .option("--json", "print them as metadata JSON")
    .action(async (named: string | undefined, flags: Flags) => {
      await using provider = await CameraProvider.create(providerOptionsOf(flags));
      const id = named ?? flags.camera ?? "0";
      const characteristics = provider.getCameraCharacteristics(id);
      const entries = Object.entries(characteristics.toJSON());
      if (flags.json) {
        const lines = entries.map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
        return console.log(`{\n${lines.join(",\n")}\n}`);
      }
      const rows = entries.filter(([key]) => !STREAM_TABLES.test(key))
        .map(([key, value]) => [key, valueText(key, value)]);
      const title = `Camera ${id}: ${provider.getCameraName(id)}`;
      console.log([title, outputsTable(characteristics), formatTable(rows)].join("\n\n"));
    });
}
