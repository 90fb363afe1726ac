// A profile as a camera that can be opened, with its unbinned mode and its physical cameras.

import { type CameraTraits, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { centreOf } from "../../hal/characteristics/in_sensor_zoom.ts";
import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import { illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectPhysicalCameras, expectProfile } from "../phones/profile_argument.ts";
import type { Profile } from "../profiles/profiles.ts";
import { readoutModes } from "../readout_modes.ts";
import type { RenderedCamera, SensorContext } from "../sensor.ts";
import { CameraPhysics } from "./physics.ts";
import { ScenePlayer } from "./scene_player.ts";
import { SimulatedSensor } from "./simulated_sensor.ts";
import { viewpointOf } from "./viewpoint.ts";

/** Keeps the noise of one device's lenses apart. */
const SEED_STEP = 0x9e3779b1;

const players = new WeakMap<SensorContext, ScenePlayer>();

function playerOf(context: SensorContext): ScenePlayer {
  if (!players.has(context)) players.set(context, new ScenePlayer(context.seed));
  return players.get(context)!;
}

/** The scene fills the view of `reference`. `lensNumber` is 0 for that camera's own lens. */
function cameraOf(
  profile: Profile,
  traits: CameraTraits,
  reference: CameraTraits,
  lensNumber: number,
): RenderedCamera {
  const { name, characteristics, resourceCost = 50, conflictingDevices = [] } = profile;
  const { hasPhaseDetection, hasFocusBreathing } = profile;
  const describe = (traits: CameraTraits) => {
    const physics = new CameraPhysics(traits);
    const viewpoint = traits === reference ? undefined : viewpointOf(traits, reference);
    return {
      name,
      isSimulated: true,
      resourceCost: { resourceCost, conflictingDevices },
      shading: physics.shadingMap(),
      hotPixels: physics.hotPixels(),
      aberration: physics.aberration,
      open: (context: SensorContext) =>
        new SimulatedSensor(
          { traits, reference, physics, viewpoint, hasPhaseDetection, hasFocusBreathing },
          context.pool,
          (context.seed + Math.imul(lensNumber, SEED_STEP)) >>> 0,
          playerOf(context),
        ),
    };
  };
  const { unbinned } = traits, centre = lensNumber === 0 ? centreOf(characteristics) : undefined;
  return {
    ...describe(traits),
    characteristics,
    modes: readoutModes(traits),
    centre: centre &&
      { ...describe(traitsOf(centre)), characteristics: centre, modes: readoutModes(traits) },
    unbinned: unbinned && {
      ...describe(unbinned),
      characteristics: unbinned.characteristics,
      modes: readoutModes(unbinned).slice(0, 1),
    },
  };
}

function traitsIn({ id, characteristics }: Profile): CameraTraits {
  return inContext(`profile ${id}`, () => traitsOf(characteristics));
}

export function simulatedCamera(profile: Profile): RenderedCamera {
  expectProfile(profile);
  const { characteristics, physicalCameras = [] } = profile;
  expectPhysicalCameras(physicalCameras);
  const traits = traitsIn(profile);
  const lenses = physicalIdsOf(characteristics).map((id, index): [string, RenderedCamera] => {
    const lens = physicalCameras.find((camera) => camera.id === id);
    if (lens) return [id, cameraOf(lens, traitsIn(lens), traits, index + 1)];
    throw illegalArgument(
      `camera ${profile.id} lists physical camera ${quote(id)}, which its physicalCameras lack`,
    );
  });
  return { ...cameraOf(profile, traits, traits, 0), physicalCameras: new Map(lenses) };
}
