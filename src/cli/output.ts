import { relative } from 'node:path';
import { createColors } from 'picocolors';

export const colors: ReturnType<typeof createColors> = createColors(
  Boolean(process.stdout.isTTY) && !process.env.NO_COLOR,
);

export function shown(path: string): string {
  return relative(process.cwd(), path).replaceAll('\\', '/') || '.';
}
