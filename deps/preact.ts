export { type ComponentChildren, render } from "npm:preact@11.3.0";
export { useEffect, useMemo, useRef, useState } from "npm:preact@11.3.0/hooks";
