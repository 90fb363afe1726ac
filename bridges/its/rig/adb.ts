// What `adb` answers for the phone and the tablet: the commands that ITS and mobly give.

import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { Rig } from "./rig.ts";
import { TABLET_MODEL } from "./stage.ts";

export const [PHONE_SERIAL, TABLET_SERIAL] = ["camhal-phone", "camhal-tablet"];
/** Where ITS expects its service on the phone. */
const SERVICE_PORT = 6000;

export interface AdbAnswer {
  readonly output?: string;
  /** With it, the command fails. */
  readonly error?: string;
  /** A file to copy, and where to. */
  readonly copy?: readonly [from: string, to: string];
  /** It goes on running until it is killed. */
  readonly stays?: boolean;
}

export interface AdbSetup {
  readonly apiLevel: number;
  readonly servicePort: number;
}

function propertiesOf(isTablet: boolean, apiLevel: number): Record<string, string | number> {
  const name = isTablet ? TABLET_MODEL : "camhal";
  return {
    "ro.build.id": "camhal",
    "ro.build.type": "user",
    "ro.build.product": name,
    "ro.build.version.sdk": Math.max(apiLevel, 35),
    "ro.product.device": name,
    "ro.product.name": name,
    "ro.product.first_api_level": apiLevel,
    "ro.vendor.api_level": apiLevel,
    "ro.debuggable": 0,
    "sys.boot_completed": 1,
  };
}

/** Nothing, for a command that does not concern the screen. */
function onTablet({ tablet, stage }: Rig, command: string): AdbAnswer | undefined {
  const [, brightness] = /^settings put system screen_brightness (\d+)/.exec(command) ?? [];
  const [, file] = /^am start .*-d (\S+)/.exec(command) ?? [];
  if (brightness) tablet.brightness = Math.min(255, Number(brightness));
  else if (command === "settings get system screen_brightness") {
    return { output: `${tablet.brightness}\n` };
  } else if (command === "settings get system user_rotation") return { output: "0\n" };
  else if (command === "input keyevent KEYCODE_POWER") tablet.isOn = !tablet.isOn;
  else if (command === "input keyevent KEYCODE_WAKEUP") tablet.isOn = true;
  else if (command.startsWith("dumpsys display")) {
    return { output: `mScreenState=${tablet.isOn ? "ON" : "OFF"}\n` };
  } else if (file && stage.kind === "tablet") {
    const path = join(stage.folder, basename(file));
    if (!existsSync(path)) return { error: `the suite has no ${path}` };
    tablet.shown = path;
  } else return undefined;
  return {};
}

/** Any other command, such as one that starts or stops an app, has nothing to act on and succeeds. */
function shell(rig: Rig, isTablet: boolean, command: string, { apiLevel }: AdbSetup): AdbAnswer {
  const [program, first] = command.split(" ");
  if (program === "getprop") {
    const properties = propertiesOf(isTablet, apiLevel);
    const all = Object.entries(properties).map(([name, value]) => `[${name}]: [${value}]`);
    return { output: `${first ? properties[first] ?? "" : all.join("\n")}\n` };
  }
  if (command === "id -u") return { output: "2000\n" };
  if (command.startsWith("pm list packages")) {
    return { output: "package:com.android.cts.verifier\n" };
  }
  if (command.startsWith("dumpsys window")) return { output: "mLandscapeRotation=ROTATION_0\n" };
  return (isTablet ? onTablet(rig, command) : undefined) ?? {};
}

export function answerAdb(rig: Rig, given: readonly string[], setup: AdbSetup): AdbAnswer {
  const [serial, [verb, ...rest]] = given[0] === "-s"
    ? [given[1], given.slice(2)]
    : [PHONE_SERIAL, given];
  const serials = [PHONE_SERIAL, TABLET_SERIAL];
  if (!serials.includes(serial)) return { error: `device '${serial}' not found` };
  switch (verb) {
    case "devices":
      return {
        output: `List of devices attached\n${serials.map((name) => `${name}\tdevice\n`).join("")}`,
      };
    case "forward":
      return { output: `${PHONE_SERIAL} tcp:${setup.servicePort} tcp:${SERVICE_PORT}\n` };
    case "logcat":
      return rest.includes("-c") ? {} : { output: "I ItsService: ItsService ready\n", stays: true };
    case "wait-for-device":
      return {};
    case "pull": {
      const path = rig.storage.pathOf(rest[0]);
      return path
        ? { copy: [path, rest[1] ?? "."] }
        : { error: `remote object '${rest[0]}' does not exist` };
    }
    case "shell":
      return shell(rig, serial === TABLET_SERIAL, rest.join(" ").trim(), setup);
    default:
      return { error: `this stand-in for adb has no command ${verb}` };
  }
}
