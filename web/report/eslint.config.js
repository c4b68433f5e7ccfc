import js from "@eslint/js";

// The reports' scripts are joined into one module, so names come from other files. tsc checks those.
export default [js.configs.recommended, { rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] }, languageOptions: { sourceType: "script" } }];
