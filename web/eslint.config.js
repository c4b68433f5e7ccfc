import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [{ ignores: ["generated", "report"] }, js.configs.recommended, ...typescript.configs.strict];
