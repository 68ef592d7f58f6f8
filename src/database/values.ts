/** A string that already holds a JSON object, list or string is taken as that, as drivers do. Any other is a string. */
export function toJsonText(value: unknown): string {
  if (typeof value === 'string' && /^\s*[[{"]/.test(value)) {
    try {
      JSON.parse(value);
      return value;
    } catch {
      // It only looked like JSON.
    }
  }
  return JSON.stringify(value);
}
