import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      // The type checker knows the names of the browser and of Node.js.
      "no-undef": "off",
      eqeqeq: "error",
      "prefer-const": "error",
      // Source text has to stay text.
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))],
    },
  },
];
