// The Permissions API's answer for the camera, and the page's permissions policy.

import { patch } from "./patch.ts";
import type { PhoneLine } from "./phone_line.ts";

interface Policy {
  allowsFeature(name: string): boolean;
}

/** As set by a Permissions-Policy header, or an iframe's `allow`. A browser that will not say allows it. */
export function isAllowedByPolicy(feature: "camera" | "microphone"): boolean {
  const { permissionsPolicy, featurePolicy } = document as {
    permissionsPolicy?: Policy;
    featurePolicy?: Policy;
  };
  return (permissionsPolicy ?? featurePolicy)?.allowsFeature(feature) ?? true;
}

export function installPermissions(line: PhoneLine): void {
  const statuses: PermissionStatus[] = [];
  patch(Permissions.prototype, "query", async (_, native, descriptor?: PermissionDescriptor) => {
    if (descriptor?.name !== "camera" || !isAllowedByPolicy("camera") || !await line.isAttached()) {
      return await native();
    }
    // Asked afresh, since the message of a change may still be on its way.
    line.permission = await line.call("permission", {}).catch(() => "denied" as const);
    const status = await native();
    statuses.push(
      Object.defineProperty(status, "state", { get: () => line.permission, configurable: true }),
    );
    return status;
  });
  line.on(
    "permission",
    () => statuses.forEach((status) => status.dispatchEvent(new Event("change"))),
  );
}
