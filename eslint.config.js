import js from "@eslint/js";
import typescript from "typescript-eslint";

const forbid = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
const folder = (name, message) => ({ regex: `^(\\.\\./)+${name}/`, message });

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
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs", globals: { __dirname: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  // Imports run one way: tools -> formats -> src.
  { files: ["formats/**"], rules: forbid(folder("tools", "formats/ may import only from src/.")) },
  {
    files: ["src/**"],
    rules: {
      ...forbid(folder("(tools|formats)", "src/ may not import from tools/ or formats/."), {
        regex: "^(node:.*|fs|path|os|process|child_process|worker_threads)$",
        message: "src/ knows no file, process or command line.",
      }),
      "no-restricted-globals": ["error", "process", "console"],
    },
  },
);
