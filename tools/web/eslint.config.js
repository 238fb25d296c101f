import js from "@eslint/js";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Users' text must stay text: build nodes with h().",
}));

export default [
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // the type check knows the browser's names
      "no-restricted-properties": ["error", ...markup],
      "no-var": "error",
      "prefer-const": "error",
      curly: "error",
      eqeqeq: "error",
    },
  },
];
