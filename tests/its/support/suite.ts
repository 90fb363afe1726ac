// Runs a procedure on each camera: small ones, or with CAMHAL_FULL_SIZE=1 the built-in ones.

import { builtInProfiles, FRONT_CAMERA } from "../../../sensors/profiles/profiles.ts";
import { smallProfile } from "../../support/cameras.ts";
import { Figures } from "./figures.ts";
import { Station } from "./station.ts";

export const IS_FULL_SIZE = Deno.env.get("CAMHAL_FULL_SIZE") === "1";

const FRONT_SENSOR_WIDTH_UM = FRONT_CAMERA.array.width * FRONT_CAMERA.lens.pixelPitchUm;

/** The back and the front camera. `small` changes only their small versions. */
export function profilesOf(small = { array: { width: 640, height: 480 } }) {
  if (IS_FULL_SIZE) return builtInProfiles();
  const lens = { ...FRONT_CAMERA.lens, pixelPitchUm: FRONT_SENSOR_WIDTH_UM / small.array.width };
  return [smallProfile(small), smallProfile({ ...FRONT_CAMERA, ...small, lens }, "1")];
}

export const capableOf = (capability) => (characteristics) =>
  characteristics.require("android.request.availableCapabilities").includes(capability);

const DEFAULT_PROFILES = profilesOf();

/** `procedure` takes a station and its figures. A camera that lacks what it `needs` is skipped. */
export function onEachCamera(name, options, procedure) {
  const { scene = { source: "grey" }, needs = () => true, profiles = DEFAULT_PROFILES } = options;
  for (const profile of profiles) {
    Deno.test({
      name: `${name} (camera ${profile.id})`,
      ignore: !needs(profile.characteristics),
      async fn() {
        const figures = new Figures();
        {
          await using station = await Station.open(profile, scene);
          await procedure(station, figures);
        }
        if (IS_FULL_SIZE) figures.lines.forEach((line) => console.log(`  ${line}`));
        figures.assertAllHeld();
      },
    });
  }
}
