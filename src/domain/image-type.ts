/** How each format that models take begins, in base64. */
const SIGNATURES: [mediaType: string, start: RegExp][] = [
  ['image/png', /^iVBORw0KGg/],
  ['image/jpeg', /^\/9j\//],
  ['image/gif', /^R0lGOD[dl]h/],
  ['image/webp', /^UklGR.{6}[A-Za-z0-9+/]RUJQ/],
];

/** By its content, since a name or a header can say anything. Undefined if it is no such image. */
export function imageTypeOf(base64: string): string | undefined {
  return SIGNATURES.find(([, start]) => start.test(base64))?.[0];
}
