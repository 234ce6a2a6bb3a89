/** The skeleton of a self-contained HTML page. */
import { element, escaped } from "./markup.js";

/** An element that holds only text. It is escaped, so it may come from a user's file. */
export const textElement = (name: string, text: string, className?: string): string =>
  element(name, { class: className }, escaped(text));

const BASE_STYLE = `
* { box-sizing: border-box; }
body { margin: 0; color: #24292f; background: white; font: 14px/1.45 system-ui, "DejaVu Sans", sans-serif; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; font: 12.5px/1.45 ui-monospace, "DejaVu Sans Mono", monospace; }
`;

/** `body` is markup. The browser is told to fetch nothing, so the page cannot reach a network even by mistake. */
export function htmlPage(title: string, style: string, body: string, { scripted = false } = {}): string {
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'${scripted ? "; script-src 'unsafe-inline'" : ""}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
${textElement("title", title)}
<style>${BASE_STYLE}${style}</style>
</head>
<body>
${body}
</body>
</html>
`;
}
