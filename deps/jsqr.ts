// deno-lint-ignore no-import-prefix
import jsqr from "npm:jsqr@1.4.0";

// The package is CommonJS, and its types put the function one level down.
export default jsqr.default;
