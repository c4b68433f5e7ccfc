// Tells a browser that is too old, before anything else is tried.

/** The smallest module with a vector in it: one function that takes a `v128`. */
const WITH_VECTORS = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 1, 123, 0];

function canRun(): boolean {
  try {
    new WebAssembly.Module(new Uint8Array(WITH_VECTORS));
    return typeof DecompressionStream === "function" && typeof Worker === "function";
  } catch {
    return false;
  }
}

if (!canRun()) {
  document.getElementById("unsupported")?.removeAttribute("hidden");
  document.getElementById("steps")?.setAttribute("hidden", "");
}
