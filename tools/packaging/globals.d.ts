// What the package's declarations need, whatever `lib` a project has chosen.
// deno-lint-ignore-file no-empty-interface

/// <reference lib="es2024" />
/// <reference lib="esnext.disposable" />

// Only the DOM's library has these. Where it is present, they add nothing to it.
declare namespace WebAssembly {
  interface Memory {}
  interface Module {}
}
