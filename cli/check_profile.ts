// camhal check-profile: a phone's characteristics against the rules of their level and capabilities.

import type { Command } from "../deps/commander.ts";
import { checkCharacteristics, HalError, readProfiles } from "../mod.ts";

export function addCheckProfileCommand(program: Command): void {
  program.command("check-profile").description(
    "list where a profile breaks the rules of its level and capabilities",
  )
    .argument("[profile]", "a file or a built-in name, as --profile takes", "default")
    .addHelpText(
      "after",
      "\nExample:\n  adb shell dumpsys media.camera > phone.txt && camhal check-profile phone.txt",
    )
    .action(async (name: string) => {
      const cameras = await readProfiles(name, {
        onNotice: (notice) => console.error(`camhal: ${notice}; the check skips it`),
      });
      const all = [...cameras.flatMap(({ physicalCameras = [] }) => physicalCameras), ...cameras]
        .sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
      const lines = [...new Map(all.map((camera) => [camera.id, camera])).values()]
        .flatMap(({ id, characteristics, physicalCameras }) =>
          checkCharacteristics(characteristics, physicalCameras).map((rule) =>
            `camera ${id}: ${rule}`
          )
        );
      console.log(lines.join("\n") || "No rule is broken.");
      if (lines.length > 0) {
        throw new HalError("INTERNAL_ERROR", `${lines.length} broken in ${name}`);
      }
    });
}
