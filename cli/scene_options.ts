// The flags that describe a simulated camera's scene and its motion.

import { type Command, Option } from "../deps/commander.ts";
import type { Motion, Pose, SceneOptions } from "../mod.ts";
import { badInput, parseNumber, parsePose, parseWidth } from "./flag_values.ts";

export interface SceneFlags
  extends
    Pick<SceneOptions, "lux" | "kelvin" | "distance" | "fit" | "flicker" | "turn">,
    Partial<Motion> {
  readonly scene?: string;
  readonly subjectWidth?: number | "fill";
  readonly pose?: Partial<Pose>;
  readonly background?: string;
}

export function withSceneOptions(command: Command): Command {
  return command
    .optionsGroup("Scene:")
    .option(
      "--scene <name|path>",
      "chart, grey, backlit, a picture, a video or a folder of pictures (default: chart)",
    )
    .option("--distance <metres>", "how far away the subject is (default: 1)", parseNumber)
    .option(
      "--subject-width <metres>",
      "its real width, so that it shrinks with distance (default: fill, which fills the view)",
      parseWidth,
    )
    .option(
      "--pose <name=number,...>",
      "where a subject with a width is, such as x=0.1,yaw=30: x and y in metres right and down; yaw, pitch and roll in degrees",
      parsePose,
    )
    .option(
      "--background <name|picture>",
      "what lies behind a subject with a width (default: grey)",
    )
    .addOption(
      new Option(
        "--fit <how>",
        "crop a picture that fills the view, or show it whole (default: cover)",
      )
        .choices(["cover", "contain"]),
    )
    .option("--lux <number>", "the light on the scene (default: 500)", parseNumber)
    .option("--kelvin <number>", "its colour temperature (default: 5500)", parseNumber)
    .option("--flicker <hertz>", "the mains that the light pulses with: 50 or 60", parseNumber)
    .optionsGroup("Camera motion:")
    .option(
      "--turn <degrees>",
      "how it is held: 90 is a phone upright, whose frames lie on their side",
      parseNumber,
    )
    .option("--shake <degrees>", "how much the camera trembles; a hand is 0.3", parseNumber)
    .option("--pan <degrees>", "how far it turns to the right each second", parseNumber)
    .option("--roll <degrees>", "how far it turns clockwise each second", parseNumber)
    .option(
      "--approach <metres>",
      "how far it moves towards the subject each second; below 0 is away",
      parseNumber,
    );
}

/** Undefined if no field is given, since a real camera refuses even an empty scene. */
function givenFields<Fields extends object>(fields: Fields): Fields | undefined {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) as Fields : undefined;
}

export function sceneOf(flags: SceneFlags): SceneOptions | undefined {
  const { subjectWidth, pose, background, lux, kelvin, distance, fit, flicker, turn } = flags;
  const { shake, pan, roll, approach } = flags;
  return givenFields({
    source: flags.scene,
    width: subjectWidth === "fill" ? null : subjectWidth,
    pose,
    background,
    lux,
    kelvin,
    distance,
    fit,
    turn,
    flicker,
    motion: givenFields({ shake, pan, roll, approach }),
  });
}

/** For a command where neither a script nor a page can give the subject a width later. */
export function refuseIdleSceneFlags(flags: SceneFlags): void {
  const idle = (["pose", "background"] as const).find((name) => flags[name] !== undefined);
  if (idle === undefined || typeof flags.subjectWidth === "number") return;
  throw badInput(
    `--${idle} needs --subject-width in metres: without it the subject fills the view`,
  );
}
