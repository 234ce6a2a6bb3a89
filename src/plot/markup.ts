/** SVG and HTML as text. Every attribute is escaped here, and users' words enter only through `escaped`. */

/** Escapes text for XML and HTML. Characters that XML forbids even when escaped become U+FFFD. */
export const escaped = (text: string): string =>
  text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** A tenth of a pixel is finer than the eye, and keeps files small. */
export const tenths = (pixels: number): number => Math.round(pixels * 10) / 10;

/** `children` are markup already. */
export function element(name: string, attributes: Attributes = {}, ...children: readonly string[]): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${typeof value === "number" ? tenths(value) : escaped(value)}"`,
  );
  return `<${name}${pairs.join("")}>${children.join("")}</${name}>`;
}

export const FONT_SIZE = 13;

/** About how wide DejaVu Sans, the widest of the fonts that we name, sets this text. */
export function textWidth(text: string, size = FONT_SIZE): number {
  let ems = 0;
  for (const letter of text)
    ems += /[ .,:;'()/|ijlftrI-]/.test(letter) ? 0.35 : /[mwMW%@]/.test(letter) ? 0.92 : 0.64;
  return ems * size;
}

/** Cuts the middle out of a text that is too wide: file names differ at their ends. */
export function fitted(text: string, width: number, size = FONT_SIZE): string {
  if (textWidth(text, size) <= width) return text;
  const letters = [...text];
  for (let kept = Math.min(letters.length >> 1, Math.floor(width / size) * 2); kept > 0; kept--) {
    const short = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    if (textWidth(short, size) <= width) return short;
  }
  return "…";
}

export const svgText = (text: string, x: number, y: number, attributes: Attributes = {}): string =>
  element("text", { x, y, ...attributes }, escaped(text));

export function base64(bytes: Uint8Array): string {
  // A multiple of three bytes at a time, so that the pieces join without padding.
  const piece = 3 * 4096;
  let text = "";
  for (let i = 0; i < bytes.length; i += piece) {
    text += btoa(String.fromCharCode.apply(null, bytes.subarray(i, i + piece) as unknown as number[]));
  }
  return text;
}

/** A zlib stream. */
export async function deflated(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  return new Uint8Array(
    await new Response(
      new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate")),
    ).arrayBuffer(),
  );
}
