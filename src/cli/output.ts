import { createColors } from 'picocolors';
import { slashedRelative } from '../support/paths';

export const colors: ReturnType<typeof createColors> = createColors(
  Boolean(process.stdout.isTTY) && !process.env.NO_COLOR,
);

export function shown(path: string): string {
  return slashedRelative(process.cwd(), path) || '.';
}
