// The constraints of MediaStream Image Capture, as changes to a camera's settings. As in Chrome, what they
// do not name stays as it was, and they have no say in which camera is chosen.

import {
  type Capabilities,
  type Constraints,
  IMAGE_CONSTRAINTS,
  type ImageSettings,
  PAN_TILT_ZOOM,
  type Point,
  type Range,
  type Rule,
} from "../protocol.ts";
import { overconstrained, WebError } from "../web_error.ts";
import { isRequired, matches, narrowed, type Rules, setsOf, within } from "./rules.ts";

type Name = keyof ImageSettings;

const UNIT: Range = { min: 0, max: 1 };

/** What a setting may still be. */
type Allowed = Range | readonly (string | boolean)[];

function allowedBy(capability: Capabilities[Name]): Allowed | undefined {
  return capability === true ? [false, true] : capability as Allowed | undefined;
}

function leftOf(allowed: Allowed | undefined, rule: Rule): Allowed | undefined {
  if (allowed === undefined || "min" in allowed) return allowed && narrowed(allowed, rule);
  const left = allowed.filter((value) => matches(rule.exact, value));
  return left.length > 0 ? left : undefined;
}

function valueIn(allowed: Allowed, { ideal }: Rule = {}, now: unknown): unknown {
  if ("min" in allowed) {
    return within(
      allowed,
      [ideal, now, allowed.min].find((at) => typeof at === "number")!,
    );
  }
  return [ideal ?? [], now, allowed[0]].flat().find((value) => allowed.includes(value as string));
}

/** For `getUserMedia`, which no image constraint can make fail once `checkOpening` has passed it. */
export function openingImageSettings(
  constraints: Constraints,
  capabilities: Capabilities,
  now: ImageSettings,
): ImageSettings {
  return selected(constraints, capabilities, now, () => {});
}

export function checkOpening(constraints: Constraints): void {
  for (const [name, rule] of Object.entries(setsOf(constraints, IMAGE_CONSTRAINTS).basic)) {
    if (PAN_TILT_ZOOM.includes(name) && isRequired(rule)) {
      throw new WebError("TypeError", `getUserMedia cannot require ${name}`);
    }
  }
}

/**
 * For `applyConstraints`. Throws if the basic set cannot be met or, as Chrome does, the first advanced set.
 * That is how apps find that there is no torch.
 */
export function selectImageSettings(
  constraints: Constraints,
  capabilities: Capabilities,
  now: ImageSettings,
): ImageSettings {
  return selected(constraints, capabilities, now, (name) => {
    throw overconstrained(name);
  });
}

/** `onUnmet` is told of the first two sets only. A set that cannot be met is passed over. */
function selected(
  constraints: Constraints,
  capabilities: Capabilities,
  now: ImageSettings,
  onUnmet: (name: string) => void,
): ImageSettings {
  const { basic, advanced } = setsOf(constraints, IMAGE_CONSTRAINTS);
  let [allowed, points] = [new Map<Name, Allowed>(), undefined as readonly Point[] | undefined];
  /** Gives the name of the one that cannot be met, and then changes nothing. */
  const take = ({ pointsOfInterest, ...rules }: Rules): string | undefined => {
    const next = new Map(allowed);
    for (const [name, rule] of Object.entries(rules) as [Name, Rule][]) {
      if (PAN_TILT_ZOOM.includes(name) && typeof (rule.exact ?? rule.ideal) === "boolean") continue;
      const left = leftOf(next.get(name) ?? allowedBy(capabilities[name]), rule);
      if (left) next.set(name, left);
      else if (isRequired(rule)) return name;
    }
    allowed = next;
    points = (pointsOfInterest?.exact ?? pointsOfInterest?.ideal ?? points) as typeof points;
  };
  for (const [at, rules] of [basic, ...advanced].entries()) {
    const unmet = take(rules);
    if (unmet && at < 2) onUnmet(unmet);
  }
  return {
    ...Object.fromEntries(
      [...allowed].map(([name, left]) => [name, valueIn(left, basic[name], now[name])]),
    ),
    // Android meters on one region.
    ...points && now.pointsOfInterest &&
      {
        pointsOfInterest: points.slice(0, 1).map(({ x, y }) => ({
          x: within(UNIT, x),
          y: within(UNIT, y),
        })),
      },
  };
}
