import js from "@eslint/js";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["dist", "out", "**/out"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { "no-eval": "error", "no-new-func": "error", eqeqeq: "error" } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["test/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "CallExpression[callee.property.name=/^(toBeCloseTo|closeTo)$/]" +
            ":matches([arguments.1.raw=/[.]/], [arguments.1.argument.raw=/[.]/])",
          message:
            "This argument counts digits, and is not a tolerance. Compare the difference with toBeLessThan.",
        },
      ],
    },
  },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs", globals: { __dirname: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["src/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^(node:.*|fs|path|os|process|child_process|worker_threads)$",
              message: "src/ knows no file, process or command line.",
            },
          ],
        },
      ],
      "no-restricted-globals": ["error", "process", "console"],
    },
  },
);
