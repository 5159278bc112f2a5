// Lint rules for the project's JavaScript.
import js from "@eslint/js";
import globals from "globals";

export default [
  // The examples are faulty on purpose.
  { ignores: ["target", "examples"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs" } },
  // The HTML report's script, and the tests that run code in its page.
  { files: ["report/**", "tests/reports/**"], languageOptions: { globals: globals.browser } },
];
