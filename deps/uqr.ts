export { encode, renderSVG } from "npm:uqr@0.1.3";
