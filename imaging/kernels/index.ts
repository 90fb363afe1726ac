// AssemblyScript. Each kernel works on one row and keeps no state; imaging/jobs/ strings them together.
// Unless it says otherwise a kernel rounds its count up to whole vectors, so rows need slack.

export * from "./isp_exports";
export * from "./sensor_exports";
